"""The first pure step: 30 s of one band's samples become an `Epoch`. Start at `measure`."""
