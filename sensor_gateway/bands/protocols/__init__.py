"""The bytes on the air. The gateway and the simulator share these encoders and decoders."""
