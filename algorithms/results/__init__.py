"""What happens to results in the project: names, styles, order and print layouts."""
