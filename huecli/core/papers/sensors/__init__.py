"""Hue-constant RGB sensors (Finlayson and Süsstrunk). A sensor set is a matrix from XYZ to RGB."""
