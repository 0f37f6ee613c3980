"""What a problem's expressions show before it is solved: bounds on v, pulses, and changes of shape."""
