"""Physics as pure step functions. Standard library only: these files go inside the FMUs."""
