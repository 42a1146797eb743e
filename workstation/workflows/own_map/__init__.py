"""The user's own map: a class map made elsewhere. It stratifies and predicts, and is never truth."""
