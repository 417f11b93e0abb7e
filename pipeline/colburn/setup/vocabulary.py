"""The meanings of the words in headers and titles, in several languages. Each meaning is a tag."""

import re
import unicodedata
from collections import defaultdict
from functools import lru_cache

from colburn.methods import methods
from colburn.reduce.method import Method

_QUANTITIES = {
    "temperature": "temperature temperatures temp temperatur temperatura thermocouple tc rtd 温度 温 температура",
    "velocity": "velocity speed airspeed vel geschwindigkeit vitesse velocidad velocidade velocita 流速 风速 速度 "
    "скорость",
    "voltage": "voltage volt volts spannung tension tensao tensione voltaje 电压 напряжение",
    "current": "current amp amps ampere amperes strom stromstarke courant intensite corriente corrente 电流 ток",
    "power": "power watt watts wattage leistung puissance potencia potenza 功率 мощность",
    "resistance": "resistance widerstand resistencia 电阻",
    "pressure": "pressure press baro barometer barometric manometer pitot dp druck pression presion pressao pressione "
    "压 давление",
    "mass": "mass weight wt balance masse gewicht poids masa massa peso 质量 重量 масса",
    "duration": "duration time exposure elapsed dauer zeit duree temps tiempo tempo duracion 时间 время",
    "flow": "flow flowrate discharge rotameter durchfluss volumenstrom massenstrom debit caudal vazao portata 流量 "
    "расход",
    "humidity": "humidity humid rh feuchte feuchtigkeit humidite humedad umidade 湿度 влажность",
    "rotation": "rotation rpm drehzahl 转速",
    "diameter": "diameter dia diam bore od durchmesser diametre diametro 直径 管径 内径 外径 диаметр",
    "length": "length lange longueur longitud comprimento lunghezza 长度 管长 длина",
    "width": "width breite largeur ancho largura 宽度",
    "area": "area flache 面积",
    "position": "position distance station abstand posicion 位置",
    "emissivity": "emissivity emittance emissionsgrad emissivite emisividad",
    "density": "density dichte densite densidad 密度",
    "conductivity": "conductivity leitfahigkeit conductivite conductividad",
    "concentration": "concentration conc konzentration",
}
_QUALIFIERS = {
    "surface": "surface surf wall skin body specimen sample heater element model block ball sphere rod cylinder plate "
    "pin fin droplet wand oberflache oberflachen paroi pared parede superficie kugel zylinder platte 壁 表面 стенки "
    "поверхности",
    "fluid": "air fluid stream freestream bulk inf infinity gas water oil dry duct tunnel ambient amb room luft wasser "
    "umgebung umgebungs raum eau aire agua aria ambiente ambiante 空气 水温 室温 环境 воздуха",
    "ambient": "ambient amb room lab atmospheric atm baro barometer barometric umgebung umgebungs raum luftdruck "
    "ambiente ambiante atmospherique atmosferica 室温 环境 大气",
    "inlet": "inlet in entry entrance upstream ein eintritt eintritts entree entrada ingresso 进口 入口 вход входе",
    "outlet": "outlet out exit downstream aus austritt austritts sortie salida saida uscita 出口 выход выходе",
    "hot": "hot warm heiss chaud chaude caliente quente 热水 热流体",
    "cold": "cold cool cooling coolant kalt froid froide frio fria 冷",
    "before": "before initial start pre vorher vor anfang avant initiale antes inicial 前 初",
    "after": "after final end post nachher nach ende apres finale despues depois 后",
    "loss": "loss lost drop difference diff differential delta change rise dp verlust abnahme differenz perte perdida "
    "caida perda queda 降 差 损失",
    "dynamic": "dynamic dyn pitot staudruck dynamique dinamica 动压",
    "wet": "wet wb",
    "dew": "dew dewpoint taupunkt",
    "surroundings": "surroundings surrounding surr enclosure",
    "inner": "inner inside internal bore innen interieur interior interno 内径",
    "outer": "outer outside external od aussen exterieur exterior externo 外径",
    "idle": "idle blank",
    "section": "section sectional cross frontal querschnitt",
    "unheated": "unheated",
}
_REMARKS = {
    "mean": "mean avg average ave av mittel moyenne media 平均",
    "derived": "uncertainty unc error err std stdev sd sigma tolerance accuracy min max alarm film lmtd setpoint "
    "theory theoretical predicted correlation",
    "apparatus": "fan pump motor blower battery batt sensor anemometer transducer orifice venturi nozzle geblase "
    "ventilateur bomba 孔板 电机 泵",
    "manometer": "manometer manometre manometro",
    "tunnel": "tunnel duct kanal",
    "friction": "friction lambda λ f",
    "air": "air luft aire aria 空气 воздуха",
    "water": "water wasser eau agua acqua 水 вода воды",
    "liquid": "oil glycol ethanol brine nitrogen helium argon refrigerant",
    "steam": "steam condensing dampf 蒸汽",
}
_TOPICS = {
    "natural": "natural free still freie naturelle 自然",
    "horizontal": "horizontal waagerecht",
    "vertical": "vertical senkrecht",
    "counterflow": "counterflow counter countercurrent gegenstrom 逆流",
    "parallel": "parallel cocurrent gleichstrom 并流",
    "cylinder": "cylinder cylinders cylindrical rod pin wire zylinder cylindre cilindro 圆柱",
    "sphere": "sphere spheres ball droplet droplets drops kugel bille esfera sfera 球",
    "plate": "plate platte plaque placa 平板",
    "disk": "disk disc rde scheibe disque disco",
    "tube": "tube pipe rohr tuyau tubo tuberia 管",
    "duct": "duct",
    "annulus": "annulus annular ringspalt",
}
_SUBSCRIPTS = {"s": "surface", "w": "surface", "a": "fluid", "f": "fluid", "i": "inlet", "o": "outlet"}
_STREAMS = {"h": "hot", "c": "cold"}

QUANTITIES = frozenset(_QUANTITIES)
QUALIFIERS = frozenset(_QUALIFIERS)


def method_tag(method: Method) -> str:
    """Return the tag of the words that suggest a method. It has a space, so that no word is this tag itself."""
    return f"method {method.name}"


def _by_word() -> dict[str, set[str]]:
    of_methods = {method_tag(method): method.draft.words for method in methods().values()}
    meanings = defaultdict(set)
    for group in (_QUANTITIES, _QUALIFIERS, _REMARKS, _TOPICS, of_methods):
        for tag, words in group.items():
            for word in words.split():
                meanings[word].add(tag)
    return dict(meanings)


_MEANINGS = _by_word()
_IDEOGRAMS = [word for word in _MEANINGS if word[0] >= "\u2e80"]
_COMPOUND_ENDS = ["temperatur", "geschwindigkeit", "spannung", "leistung", "druck", "durchmesser", "lange", "strom"]
_COMPOUND_ENDS += ["verlust", "differenz", "feuchte", "dauer", "zeit", "temp"]


def words_of(text: str) -> list[str]:
    """The words in lower case, without accents or numbers.

    >>> words_of("AirTemp_2 (entrée)")
    ['air', 'temp', 'entree']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:300]).replace("∞", " inf ").replace("Δ", " delta ")
    letters = (letter for letter in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(letter))
    return re.findall(r"[\u2e80-\u9fff]+|[^\W\d_\u2e80-\u9fff]+", "".join(letters).casefold())


def _tags_of_word(word: str) -> set[str]:
    if word in _MEANINGS:
        return _MEANINGS[word]
    if word[0] >= "\u2e80":
        return {tag for part in _IDEOGRAMS if part in word for tag in _MEANINGS[part]}
    for end in _COMPOUND_ENDS:
        if word.endswith(end):
            start = word.removesuffix(end)
            return _MEANINGS[end] | _MEANINGS.get(start, _MEANINGS.get(start.removesuffix("n"), set()))
    return set()


@lru_cache(maxsize=4096)
def tags_of(text: str) -> frozenset[str]:
    """What the words mean. A word that has no known meaning stands for itself.

    >>> sorted(tags_of("Wandtemperatur")), sorted(tags_of("wall shear"))
    (['surface', 'temperature'], ['shear', 'surface'])
    """
    return frozenset(tag for word in words_of(text) for tag in _tags_of_word(word) or {word})


def tags_of_header(text: str, *, is_temperature: bool) -> frozenset[str]:
    """The same for a header, in which symbols count too: ``Tamb``, ``T_w2``, ``Th,in``, ``dT``.

    >>> sorted(tags_of_header("Th,in", is_temperature=True) & QUALIFIERS)
    ['hot', 'inlet']
    """
    tags, words = set(tags_of(text)), words_of(text)
    letters = [word for word in words if len(word) == 1]
    for word in words:
        rest = word[1:]
        if word[0] == "t" and word not in _MEANINGS and tags_of(rest) & (QUALIFIERS | {"mean", "derived"}):
            tags |= {"temperature", *tags_of(rest)}
        elif re.fullmatch(r"t(?:[swafio]?|[hc](?:i|o|in|out)?)", word):
            tags.add("temperature")
            letters += rest[:2]
    if (is_temperature or "temperature" in tags) and not tags & (QUANTITIES - {"temperature"}):
        is_symbol = any(word[0] == "t" and len(word) < 5 and word not in _MEANINGS for word in words)  # not "Sensor A"
        tags |= {_SUBSCRIPTS[letter] for letter in letters if letter in _SUBSCRIPTS and is_symbol}
        tags |= {"loss"} if "dt" in words or words[:2] == ["d", "t"] else set()
        tags |= {"surface"} if "drop" in words and words[0] == "t" else set()
    if tags & {"inlet", "outlet", "flow"} or words[:1] in (["q"], ["m"], ["v"], ["mdot"]):
        tags |= {_STREAMS[letter] for letter in letters if letter in _STREAMS}
    if {"drop", "t"} <= set(words):
        tags.discard("loss")
    return frozenset(tags)
