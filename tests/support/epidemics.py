"""Epidemic models whose R0 is known in closed form, with random parameter values."""

import numpy as np

import pydsepi as ep
from pydsepi._model.formula import variables

BIRTHS = "S = A - mu*S"
SIR = f"{BIRTHS} - beta*S*I; I = beta*S*I - (gamma + mu)*I"
CLOSED = "S = -beta*S*I; E = beta*S*I - k*E; I = k*E - gamma*I; R = gamma*I"
ALLEE = "S = r*S*(S/a - 1)*(1 - S/K) - beta*S*I; I = beta*S*I - gamma*I"
WATER = f"{BIRTHS} - beta*S*W; I = beta*S*W - gamma*I; W = xi*I + g*W - c*W"
STRAINS = f"{BIRTHS} - a*S*I - b*S*J; I = a*S*I - g*I - n*I*J; J = b*S*J - h*J + n*I*J"
# Equations, infected, closed form. The first five are van den Driessche and Watmough's examples.
CASES = {
    "treatment": (
        "S = A - d*S - b1*S*I/(S+E+I+T); T = -d*T + r1*E + (1-p)*r2*I - b2*T*I/(S+E+I+T);"
        "E = (b1*S + b2*T)*I/(S+E+I+T) - (d + nu + r1)*E + p*r2*I; I = nu*E - (d + r2)*I",
        "E I",
        "b1*nu/((d + nu + r1)*(d + r2) - nu*p*r2)",
    ),
    "two groups": (
        "S = A - mu*S - S*(b11*I + b12*J); T = B - mu*T - T*(b21*I + b22*J);"
        "I = S*(b11*I + b12*J) - g*I; J = T*(b21*I + b22*J) - g*J",
        "I J",
        "(A*b11 + B*b22 + sqrt((A*b11 - B*b22)^2 + 4*A*B*b12*b21))/(2*mu*g)",
    ),
    "stages": (
        f"{BIRTHS} - S*(b1*I + b2*J + b3*K)/(S+I+J+K); J = n1*I - (n2 + d2)*J;"
        "I = S*(b1*I + b2*J + b3*K)/(S+I+J+K) - (n1 + d1)*I; K = n2*J - d3*K",
        "I J K",
        "b1/(n1 + d1) + b2*n1/((n1 + d1)*(n2 + d2)) + b3*n1*n2/((n1 + d1)*(n2 + d2)*d3)",
    ),
    "strains": (STRAINS, "I J", "max(a/g, b/h)*A/mu"),
    "vector": (
        "S = b - b*S + g*I - bs*S*V; I = bs*S*V - (b + g)*I;M = c - c*M - bm*M*I; V = bm*M*I - c*V",
        "I V",
        "sqrt(bs*bm/(c*(b + g)))",
    ),
    "fractions": ("x = a*y*(1 - x) - r*x; y = c*x*(1 - y) - g*y", "x y", "sqrt(a*c/(r*g))"),
    "multiplied out": ("x = a*y - a*x*y - r*x; y = c*x - c*x*y - g*y", "x y", "sqrt(a*c/(r*g))"),
    "latent vector": (
        "x = a*y*(N - x)/N - r*x; e = c*x*(M - e - y)/N - (k + g)*e; y = k*e - g*y",
        "x e y",
        "sqrt(a*c*M*k/(N*r*g*(k + g)))",
    ),
    "factored": ("I = I*(beta*(1 - I) - gamma)", "I", "beta/gamma"),
    "net growth": ("I = (beta - gamma)*I - beta*I^2", "I", "beta/gamma"),
    "branching": (
        f"{BIRTHS} - beta*S*(I + e*J); E = beta*S*(I + e*J) - k*E;"
        "I = p*k*E - g*I; J = (1 - p)*k*E - h*J",
        "E I J",
        "beta*A/mu*(p/g + e*(1 - p)/h)",
    ),
    "fast and slow": (
        f"{BIRTHS} - beta*S*I; E = (1 - p)*beta*S*I - (k + mu)*E; I = p*beta*S*I + k*E - g*I",
        "E I",
        "beta*A/mu*(p + (1 - p)*k/(k + mu))/g",
    ),
    "share leaves": (
        f"{BIRTHS} - beta*S*I + (1 - p)*k*E; E = beta*S*I - (k + mu)*E; I = p*k*E - g*I",
        "E I",
        "beta*A/mu*p*k/((k + mu)*g)",
    ),
    "patches": (
        f"{BIRTHS} - beta*S*I; I = beta*S*I - g*I - m*I + n*J; J = m*I - n*J - h*J",
        "I J",
        "beta*A/mu/(g + m*h/(n + h))",
    ),
    "mutation": (
        f"{BIRTHS} - S*(a*I + b*J); I = a*S*I - (g + m)*I; J = b*S*J + m*I - h*J",
        "I J",
        "max(a/(g + m), b/h)*A/mu",
    ),
    "vertical": (
        "S = mu*(1 - q*I) - beta*S*I - mu*S; I = beta*S*I + q*mu*I - (mu + g)*I",
        "I",
        "(beta + q*mu)/(mu + g)",
    ),
    "born latent": (
        "S = b - beta*S*I - q*b*I - b*S; E = beta*S*I + q*b*I - (k + b)*E; I = k*E - (g + b)*I",
        "E I",
        "(beta + q*b)*k/((k + b)*(g + b))",
    ),
    "water": (WATER, "I W", "beta*A/mu*xi/(gamma*(c - g))"),
    "virus": (
        "T = A - mu*T - beta*T*V; I = beta*T*V - d*I; V = n*d*I - c*V - beta*T*V",
        "I V",
        "n*beta*A/(c*mu + beta*A)",
    ),
    "vaccine": (
        f"{BIRTHS} - lambda*S*I - v*S + w*V; V = v*S - (w + mu)*V - e*lambda*V*I;"
        "I = lambda*(S + e*V)*I - gamma*I",
        "I",
        "lambda*A*(w + mu + e*v)/(gamma*mu*(w + mu + v))",
    ),
    "logistic": ("S = r*S*(1 - S/K) - h*S - b*S*I; I = b*S*I - g*I", "I", "b*K*(1 - h/r)/g"),
    "escape": (f"{BIRTHS} - S*(1 - exp(-b*I)); I = S*(1 - exp(-b*I)) - g*I", "I", "b*A/(mu*g)"),
    "capped": (f"{BIRTHS} - b*S*I; I = b*S*max(I, 0) - g*I - min(k*I, c)", "I", "b*A/mu/(g + k)"),
    "three hosts": (
        "x = a*z*(1 - x) - r*x; y = b*x*(1 - y) - r*y; z = c*y*(1 - z) - r*z",
        "x y z",
        "(a*b*c)^(1/3)/r",
    ),
}


def build(text, infected, seed=0, values=None, **more):
    equations = dict(map(str.strip, line.split("=")) for line in text.split(";"))
    names = sorted({name for f in equations.values() for name in variables(f)} - set(equations))
    drawn = dict(zip(names, np.random.default_rng(seed).uniform(0.1, 0.9, len(names)), strict=True))
    drawn |= {name: drawn[name] + 1 for name in "cr" if name in drawn}  # above what offsets them
    return ep.Model(equations, drawn | (values or {}), infected=infected.split(), **more)
