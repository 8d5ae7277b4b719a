"""Can the study be trusted? Its injections, its QCs, and the verdict on them."""
