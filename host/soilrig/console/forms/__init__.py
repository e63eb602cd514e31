"""A form for any method's sheet, worked out from its model."""
