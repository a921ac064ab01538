"""From a cell to a periodic mesh of curved tetrahedra. The only user of Gmsh and meshio."""
