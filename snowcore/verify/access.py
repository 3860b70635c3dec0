"""Where each vehicle type may drive and turn round, and its main network, read from the tags."""

from dataclasses import dataclass

import numpy as np

from snowcore.common.arrays import Flags
from snowcore.schemas.area import VehicleType
from snowcore.schemas.base import Place
from snowcore.streets.geometry import distance_m
from snowcore.verify import signs
from snowcore.verify.survey import Survey
from snowcore.verify.turn_table import turn_table

SNAP_SLACK_M = 0.5


@dataclass(frozen=True)
class Access:
    """What one vehicle type may do."""

    over_limit: Flags  # by link: its way has a limit that the type is too large for
    stopped: Flags  # by point: a barrier or limit that the type cannot pass
    usable: Flags  # by turn, whatever `u_turn_at` says
    welcome: Flags  # by turn: usable, inside the main network, and no U-turn that the area shuns
    needless: Flags  # by turn: a shunned U-turn with a way round
    main_states: Flags
    main: Flags  # by arc


class RoadRules:
    """What holds for every type, and the `Access` of each."""

    def __init__(self, survey: Survey) -> None:
        self.survey, network = survey, survey.network
        self._way = np.repeat(network.piece_way, 2)  # by link
        self.wrong_way = self._wrong_way()  # by link
        rules = [*survey.area.streets, None]
        rule_of = dict(zip(self._way.tolist(), network.rule[survey.segment].tolist(), strict=True))
        self.shut_by = {  # by index in the network's ways: the tag that shuts it to all
            way: tag
            for way, rule in rule_of.items()
            if (tag := signs.shut_by(network.ways[way].tags, rules[rule]))
        }
        self.shut = np.isin(self._way, list(self.shut_by))  # by link
        limits = [self._limits(vehicle) for vehicle in survey.area.vehicles]
        built = (node for node, tags in network.node_tags.items() if signs.is_turning_place(tags))
        self._built = np.isin(network.node_id, list(built))  # by point
        self.corner = self._corners(limits)  # by point: a vehicle may turn round here
        self.drivable = np.bincount(survey.arc, self.wrong_way & survey.real) == 0  # by arc
        self.turns = turn_table(survey, self.drivable, self.corner)
        self.access = [self._access(kind, *each) for kind, each in enumerate(limits)]
        self.main = np.array([each.main for each in self.access])  # by type and arc
        self._reach_m: dict[tuple[int, Place], float] = {}

    def snaps_to(self, kind: int, place: Place, point: int) -> bool:
        """Whether a point is no farther from a place than the nearest junction or dead end is."""
        network = self.survey.network
        if (kind, place) not in self._reach_m:
            ends = network.head[self.main[kind]]
            ends = ends[network.degree[ends] != 2]
            away_m = distance_m(place.lat, place.lon, network.lat[ends], network.lon[ends])
            self._reach_m[kind, place] = away_m.min(initial=np.inf)
        away_m = distance_m(place.lat, place.lon, network.lat[point], network.lon[point])
        return bool(away_m <= self._reach_m[kind, place] + SNAP_SLACK_M)

    def _wrong_way(self) -> Flags:
        survey, ways = self.survey, self.survey.network.ways
        closed = ~np.array([signs.directions(way.tags) for way in ways])
        picked = np.flatnonzero(closed.any(axis=1))
        links, run = survey.links_along([ways[way].nodes for way in picked.tolist()])
        own = (links >= 0) & (self._way[links] == picked[run])
        links, way = links[own], picked[run[own]]
        once = np.unique(links >> 1, return_index=True)[1]  # a way may double back on itself
        wrong = np.zeros(len(survey.arc), np.bool_)
        wrong[links[once]], wrong[links[once] ^ 1] = closed[way[once]].T
        return wrong

    def _limits(self, vehicle: VehicleType) -> tuple[Flags, Flags]:
        network = self.survey.network
        by_way = np.array([bool(signs.limit_against(way.tags, vehicle)) for way in network.ways])
        stopped = np.zeros(len(network.node_id), np.bool_)
        for node, tags in network.node_tags.items():
            if signs.barrier_against(tags, vehicle) or signs.limit_against(tags, vehicle):
                stopped[network.point_of[node]] = True
        return by_way[self._way] & self.survey.real, stopped

    def _corners(self, limits: list[tuple[Flags, Flags]]) -> Flags:
        survey, network = self.survey, self.survey.network
        links = np.flatnonzero(survey.real)
        corner = np.bincount(survey.tail[links], minlength=len(network.node_id)) != 2
        # Of the two links that leave any other point, one is the other's way back.
        links = links[~corner[survey.tail[links]]]
        back, onward = links[np.argsort(survey.tail[links])].reshape(-1, 2).T
        traits = [network.rule[survey.segment], self.wrong_way, network.sides[survey.arc]]
        for trait in [*traits, *(over_limit for over_limit, _ in limits)]:
            changes = (trait[back ^ 1] != trait[onward]) | (trait[back] != trait[onward ^ 1])
            corner[survey.tail[onward[changes]]] = True
        for _, stopped in limits:
            corner |= stopped
        return corner | self._built

    def _access(self, kind: int, over_limit: Flags, stopped: Flags) -> Access:
        survey, turns = self.survey, self.turns
        inside = np.arange(len(survey.arc)) != survey.last_link[survey.arc]
        blocked = self.shut | over_limit | (stopped[survey.head] & inside)
        barred = np.bincount(survey.arc, blocked & survey.real) > 0
        barred |= np.repeat(survey.closed | survey.avoided[kind], 2)
        before, into = turns.arc[turns.source], turns.arc[turns.target]
        usable = ~barred[into] & ((into == before ^ 1) | ~stopped[survey.network.head[before]])
        states = self._longest_part(usable)
        main = np.bincount(turns.arc[states], minlength=len(barred)) > 0
        welcome = usable & states[turns.source] & states[turns.target]
        needless = np.zeros_like(usable)
        if survey.area.turns.u_turn_at == "dead_ends":
            shunned = self._shunned(welcome)
            welcome &= ~shunned
            # A U-turn without which some street is lost is allowed. So one is a fault only where
            # the vehicle could have come to the same place, facing the same way, without any.
            joined = self._longest_part(welcome)
            needless = shunned & joined[turns.source] & joined[turns.target]
        return Access(over_limit, stopped, usable, welcome, needless, states, main)

    def _shunned(self, usable: Flags) -> Flags:
        """By turn: U-turns where one could drive on, and where no room is made for turning."""
        turns = self.turns
        before = turns.arc[turns.source]
        in_place = turns.arc[turns.target] == before ^ 1
        goes_on = np.isin(turns.source, turns.source[usable & ~in_place])
        built = self._built[self.survey.network.head[before]]
        return usable & ((in_place & goes_on) | turns.doubles_back) & ~built

    def _longest_part(self, usable: Flags) -> Flags:
        """Of parts equally long, as a ring's two directions are, that along the lowest way wins."""
        network, part = self.survey.network, self.turns.parts(usable)
        circling = np.flatnonzero(part >= 0)
        if not len(circling):
            return part >= 0
        arc = self.turns.arc[circling]
        length_m = np.bincount(part[circling], network.length_m[arc >> 1]).round(3)
        lowest_way = np.minimum.reduceat(network.piece_way, network.path_at[:-1])[arc >> 1]
        best = np.lexsort((arc & 1, lowest_way, -length_m[part[circling]]))[0]
        return part == part[circling[best]]
