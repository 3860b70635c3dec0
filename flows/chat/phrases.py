"""The ways in which people say each thing. Every pattern is matched without letter case."""

from snowcore.flows.chat.times import CLOCK, SPAN

_WE = r"(?:(?:we|they|all|everyone|everybody|(?:the |all )?(?:trucks|vehicles|crews?|plo\w+s))"
_WE += r"(?:'re|'ve|'s| are| is| have| has)? (?:all |just )?)"
_STORM = r"(?:the |this )?storm"
_CLEARED = r"(?:done|cleared|ploughed|plowed|finished|completed?)"
_NOT = r"(?:not|never|isn'?t|aren'?t|wasn'?t|weren'?t|hasn'?t|haven'?t)"
_YARD = r"(?:the )?(?:depot|yard|garage|base|shop)"

# Commands that name no vehicle and no street.
WHOLE = {
    "help": r"|help(?: .*)?|commands|\?+",
    "status": r"(?:show |what'?s the |what is the )?(?:status|progress)|update|where are we"
    r"|how (?:far(?: along)? are we|are we doing|is it going)|how'?s it going",
    "replan": r"re-? ?plan(?: now)?",
    "leaving": rf"{_WE}?(?:leaving|left|rolling(?: out)?|heading out|going out|setting (?:off|out))"
    rf"(?: {_YARD})?(?: now| just now)?|{_WE}(?:starting|on (?:our|their) way)(?: now)?"
    r"|(?:(?:we )?leave|starting) now",
    "over": rf"{_STORM}(?:'s| is| has)? (?:now )?(?:over|ended|done|finished)(?: now)?"
    rf"|(?:end|end of|finish|close) {_STORM}",
    "undo": r"(?:oops,? |sorry,? )?(?:undo(?: that| it| last| the last(?: one| command| order)?)?"
    r"|(?:scratch|cancel) that|take that back)",
    "record": r"(?:(?:after[- ])?storm )?(?:record|report|summary)|after the storm",
}

# The order first, as in "close Main Street".
ORDERS = {
    "not_done": rf"(?:not[ _-]?{_CLEARED}|(?:we )?(?:missed|skipped)|re-?do):? (?P<name>.+)",
    "done": rf"(?:(?:we(?:'ve| have)? )?{_CLEARED}(?: with)?):? (?P<name>.+)",
    "down": r"down:? (?P<name>.+)",
    "up": r"up:? (?P<name>.+)",
    "close": r"(?:(?:road |street )?close[d]?(?: off)?|shut|block(?:ed)?(?: off)?):? (?P<name>.+)",
    "open": r"(?:re-?)?open(?:ed)?(?: up)?:? (?P<name>.+?)(?: again)?",
    "first": r"(?:first|prioriti[sz]e|priority|urgent):? (?P<name>.+)",
    "normal": r"normal:? (?P<name>.+)",
}

# The state last, as in "Main Street is closed". Of two that begin at one word, the first wins.
STATES = {
    "not_done": rf"{_NOT}(?: yet)?(?: been)? {_CLEARED}(?: yet)?|missed|skipped"
    r"|needs? (?:another pass|doing|redoing|ploughing|plowing|clearing)(?: again)?",
    "normal": r"(?:back to )?normal(?: priority)?|no longer (?:first|urgent)",
    "down": rf"(?:broken? |went |gone )?down|broken?|dead|stuck|out of (?:service|action|order)"
    rf"|off the road|unavailable|{_NOT} (?:working|running|available|in service)|won'?t start",
    "open": r"(?:back |re-?)?open(?:ed)?|no longer (?:closed|blocked)|passable",
    "up": r"(?:back )?(?:up and running|in (?:service|action)|on the road)|back up|back|up|fixed"
    r"|repaired|(?:running|working) again|no longer down",
    "close": rf"closed(?: off)?|blocked(?: off)?|shut|impassable|{_NOT} passable",
    "done": _CLEARED,
    "first": r"(?:go(?:es)? )?first|urgent|(?:a |top )?priority",
}
BEFORE_NAME = r"(?:(?:mark|take|put|bring|set|do|clear|plough|plow) )"
BEFORE_STATE = (
    r"(?:'s|[:,]| -)?"
    r"(?: (?:is|are|was|were|has|have|had|been|got|as|now|still|just|already|all))*"
)

# What may follow an order.
UNTIL = r"(?:until|untill|till?|'til)"
STORMS_END = (
    rf"(?:just |only )?(?:for|during) (?:the rest of )?{_STORM}(?: only)?|this storm(?: only)?"
    rf"|{UNTIL} (?:(?:the )?end of {_STORM}|{_STORM}(?:'s end| ends| is over| over))"
)
NO_END = rf"{UNTIL} further notice|for now|for good"
ENDS = (
    rf"(?:{UNTIL}|back (?:at|by)) (?P<clock>{CLOCK})|(?:for|back in) (?:the next )?(?P<span>{SPAN})"
)
BEGAN = rf"(?:since|at|from) {CLOCK}|(?:since )?{SPAN} ago"
AT_DEPOT = rf"(?:and |it'?s |it is )?(?:at|in|from) {_YARD}"
AFRESH = r"afresh|from scratch|anew"
START_AFRESH = r"(?:start|begin)(?:ing)? (?:afresh|fresh|over|again|from scratch)|afresh"
FALLEN = r"fallen|fell|measured|so far|on the ground"

# Words that could mean two things, with what to say.
UNCLEAR = {
    r"clear .+|.+ (?:is |are )?clear(?: now| again)?": "'clear' may mean ploughed or no longer "
    "closed; say STREET is done, STREET is open, or first STREET",
    r".+ (?:is|are) (?:out|off)(?: now)?": "that may mean at work or out of service; "
    "say VEHICLE is down, VEHICLE is back, or we are leaving",
    rf"(?:(?:we(?:'re| are)|it'?s|all|everything(?: is)?) )*{_CLEARED}": "say what is done, "
    "as in: Main Street is done",
    r"(?:the |it(?: has|'s)? )?(?:snow(?: has)? stopped|stopped snowing)": "a storm lasts until "
    "its streets are clear; to give the depth that has fallen, say: fallen 9cm",
    r"(?:it|that|they|he|she)\b.*": "say which vehicle or street, as in: truck-3 is back",
    r"undo .+": "undo takes back the last thing said, and takes no name",
}
NO_NAME = r"|we(?:'re)?|it|that|they|he|she|everything|again|now"
QUESTION = r".*\?|(?:is|are|was|were|has|have|did|does|when|where|what|which|who|why|how|should) .+"
NEGATED = (
    rf".*(?:^| )(?:{_NOT}|will|won't|almost|nearly|half|partly|mostly|might|may)(?: be(?:en)?)?"
)
HEDGE = (
    r"not|never|\w+n'?t(?<!ent)(?<!ant)(?<!int)(?<!unt)(?<!ront)|if|unless|maybe|might|may be|will"
    r"|almost|nearly|half|partly|mostly|probably|soon|later|tomorrow|tonight"
)
