"""`--set PATH=VALUE`: edits to a scenario's document, made before it is checked."""
