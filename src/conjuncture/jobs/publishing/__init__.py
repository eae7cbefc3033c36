"""Making vintages: estimating, computing, approving and verifying them."""
