"""The second pure step: a patient's epochs, doses and model become a `Day`. Start at `day`."""
