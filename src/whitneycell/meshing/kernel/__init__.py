"""What runs in the process that holds Gmsh. Nothing outside this package imports it."""
