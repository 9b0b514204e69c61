"""Plants mistakes in the receiver, to show that the vectors catch them."""
