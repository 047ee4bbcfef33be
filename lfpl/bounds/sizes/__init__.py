"""Polynomial bounds, from the sizes of values.

Each value stands as a few integers, its *gauges*. Callees come first, and each recursive group is
solved by induction on its calls:

    tariff              what each step costs
    gauges, profiles    which integers a type has, and what is known of a function's
    paths, steps        read a body along each of its paths, with polynomials for values
    conditions          a contract's, as polynomials
    facts               what a path knows, and the least that a polynomial can be there
    certificates        "this is never negative there", as rows of a linear program
    templates           the terms that an unknown polynomial may have
    induction           finds each result's size, the cells gained or lost, and then the peak
    analysis, result    the groups in order, and a peak as a bound
"""
