"""Code tracking from physics: correlation peak, discriminator, echoes and the tracking loop."""
