"""What was tested, and what a part must bear, with their readers.

    file ──cells──▶ grid ──layout──▶ table ──suggest──▶ proposal ──gate──▶ mapping ──▶ record

`suggest` only proposes which column holds what. `gate` decides what each of its guesses costs.
`specimens`, `loads` and `paths` apply the mapping without a guess, and then check the values.
"""
