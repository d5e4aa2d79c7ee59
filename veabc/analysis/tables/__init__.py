"""Tables of results. A `Table` holds unrounded values, and only `formats/` turns those into text.

To add a table, write a function from `TableInputs` to `Table` in `rankings/` or `listings/`, and enter it in
`parts.PARTS` and in the choices of `veabc table --part`.
"""
