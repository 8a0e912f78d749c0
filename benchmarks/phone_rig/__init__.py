"""All that stands in for a phone, its radio and its signal. The study and the tests share it."""
