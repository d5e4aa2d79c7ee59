"""What can be minimised: the built-in objectives, the choice among them and a user's own, and fronts on any."""
