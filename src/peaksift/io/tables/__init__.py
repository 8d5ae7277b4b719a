"""Sample sheets and other tables, as people and other tools save them."""
