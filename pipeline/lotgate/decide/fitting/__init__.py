"""`lotgate fit`: the Weibull shape and the activation energy that plans ask for, from past tests."""
