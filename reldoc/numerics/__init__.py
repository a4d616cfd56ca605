"""The lambdify gate, quadrature and enclosures. Nothing here knows of reliability."""
