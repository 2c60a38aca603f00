"""What reviewers work from, and what they decided."""
