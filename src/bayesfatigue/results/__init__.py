"""Result objects, design margins, saving and loading."""
