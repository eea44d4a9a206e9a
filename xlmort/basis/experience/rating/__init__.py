"""How mortality differs with what is known of a life: rating factors, fitted to cells or to the lives themselves."""
