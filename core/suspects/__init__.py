"""Which beats deserve a second look, and the normal-to-normal series without them."""
