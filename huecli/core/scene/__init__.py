"""A picture as the methods see it: reduced and described, with its regions and its things."""
