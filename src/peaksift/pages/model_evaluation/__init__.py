"""The folder and the page that show how good a trained model is."""
