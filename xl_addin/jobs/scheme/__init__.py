"""The study of a scheme that is given member by member."""
