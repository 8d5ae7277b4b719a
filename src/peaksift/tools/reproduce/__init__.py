"""What the published tables allow of Kumler et al. 2023, beside the paper's figures."""
