"""The total variation models of the 2014 and 2015 papers."""
