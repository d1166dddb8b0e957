"""What is written for people: the `shop` files and the `report`."""
