"""The best pairing of two grids of Lambert arcs at a stop, without visiting every combination.

The method is the project's own. The onward options depend only on the date of arrival at the stop,
so two running minima cover them all:

    least[arrival, span] = min onward cost, over stay + onward flight time <= span
    front[total] = min outbound cost, over outbound flight time + span <= total,
                   subject to least[arrival, span] <= ratio * outbound cost
"""

import numpy as np

from workbench.kernels.jit import Array, Indices, kernel


@kernel
def least_onward(onward: Array, leaving: Indices, span: Indices, spans: int) -> Array:
    """The least onward cost for each arrival, within each span of stay and flight together.

    `onward` is (leaving date, flight). `leaving[arrival, stay]` and `span[stay, flight]` number
    the sums of their two indices' times, in rising order.
    """
    least = np.empty((len(leaving), spans))
    for arrival in range(len(leaving)):
        within = least[arrival]
        for index in range(spans):
            within[index] = np.inf
        for stay in range(len(span)):
            costs, places = onward[leaving[arrival, stay]], span[stay]
            for flight in range(len(costs)):
                place = np.uint64(places[flight])
                within[place] = min(within[place], costs[flight])
        for index in range(1, spans):
            within[index] = min(within[index], within[index - 1])
    return least


@kernel
def cheapest_by_time(
    outbound: Array, arrival: Indices, least: Array, ratio: float, total: Indices
) -> tuple[Array, Indices]:
    """The least outbound cost within each total time, and the flat index of its cell.

    A cell counts only if its onward cost is at most `ratio` times its own. `total[flight, span]`
    numbers the total times.
    """
    totals, last = total[-1, -1] + 1, least.shape[1] - 1
    front, cells, span = np.empty(totals), np.zeros(totals, np.int64), 0
    for index in range(totals):
        front[index] = np.inf
    for departure in range(outbound.shape[0]):
        for flight in range(outbound.shape[1]):
            cost, row = outbound[departure, flight], arrival[departure, flight]
            if cost >= front[total[flight, 0]] or not least[row, last] <= ratio * cost:
                continue
            # The shortest span that is affordable lies near that of the cell before.
            while least[row, span] > ratio * cost:
                span += 1
            while span > 0 and least[row, span - 1] <= ratio * cost:
                span -= 1
            index = total[flight, span]
            while index < totals and cost < front[index]:
                front[index], cells[index] = cost, departure * outbound.shape[1] + flight
                index += 1
    return front, cells
