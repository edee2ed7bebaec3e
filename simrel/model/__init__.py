"""A checked scenario as frozen, indexed units, blocks and crews, and the rules they follow."""
