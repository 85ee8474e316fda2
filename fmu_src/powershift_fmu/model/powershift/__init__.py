"""The paper's two-speed gearbox."""
