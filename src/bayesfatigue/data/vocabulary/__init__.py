"""Every word and unit that the readers know, as data.

`names` has the words of headers, `units` the units, `marks` the words of cells, and `solvers`
what finite-element programs write. Words are spelt as `layout.headers.fold` leaves them: in lower
case and without accents.
"""
