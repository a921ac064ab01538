"""Pictures. Only this package uses PyVista, VTK and matplotlib, and it is imported only to draw."""
