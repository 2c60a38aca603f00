"""What more than one product is made of: blocks, labels, charts and shared wording."""
