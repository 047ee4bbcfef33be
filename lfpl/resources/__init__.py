"""The rules for qualifiers, references and effects. They judge a program, and change nothing."""
