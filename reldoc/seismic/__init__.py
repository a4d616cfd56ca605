"""Ground motions, site response and the dynamics of a pier."""
