"""An independent check of a result, in plain NumPy. It shares no code with the engines."""
