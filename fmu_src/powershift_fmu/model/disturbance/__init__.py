"""What a faulty sensor, wire or valve does to one signal."""
