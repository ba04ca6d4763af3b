"""Every word that the reader knows. A new language, unit or currency is one more line here.

Words are parted by commas. Case, accents, spaces and punctuation do not matter in a header.
"""

# Headers that always count: if they do not add up to one kind of job, the file is refused.
# Do not extend this table, since a new word here could spoil a file that reads well today.
# For the name, earlier words win.
FIRM_HEADERS = {
    "name": "job name, task name, 工件名称, 工件名, 名称, job, jobs, task, 工件, 任务, 作业, "
    "job id, task id, job no, job number, 工件编号, 工件号, activity, operation, order id, "
    "order no, order number, order, item, part, label, id, 编号",
    "time": "normal time, processing time, normal processing time, duration, normal duration, "
    "nominal time, base time, standard time, max time, run time, p, p bar, pj, 正常加工时间, "
    "加工时间, 正常时间, 工时",
    "rate": "compression rate, a, aj, 压缩率, 正压缩率",
    "max_resource": "resource max, resource limit, resource bound, resource upper bound, "
    "upper bound, u bar, u max, u, uj, 资源上界, 资源上限, 最大资源",
    "resource_cost": "unit resource cost, resource unit cost, resource price, cost per resource, "
    "b, bj, 单位资源费用, 单位资源成本, 资源费用, 资源单价",
    "min_time": "min duration, min processing time, shortest time, crash time, crash duration, "
    "p min, time min, 最短加工时间, 最小加工时间, 最短时间",
    "compression_cost": "unit compression cost, compression price, cost per time unit, "
    "cost per unit time, crash cost per unit, cost slope, 单位压缩费用, 压缩费用, 压缩成本",
    "workload": "工作量, 工作负荷",
    "exponent": "kappa, κ, 指数",
    "min_resource": "resource min, resource lower bound, u min, 资源下界, 资源下限, 最小资源",
}

# Headers that count only where they fill a gap. Of two for the same field, the earlier wins.
HEADERS = (
    ("name", "activity name, operation name, part name, product name, order name, job code"),
    ("name", "task code, activity id, activity code, work order, part no, part number, job ref"),
    ("name", "job title, tasks, activities, orders, product, project, process, process id, batch"),
    ("name", "lot, sku, job description, description, job index, code, j, jj, ji, i"),
    ("name", "Auftrag, Auftragsnummer, Auftragsnr, Aufgabe, Vorgang, Vorgangsname, Arbeitsgang"),
    ("name", "Tätigkeit, Teil, Artikel, Bezeichnung"),
    ("name", "nom, tâche, nom de la tâche, travail, ordre, commande, activité, pièce, désignation"),
    ("name", "nombre, trabajo, tarea, nombre de tarea, pedido, orden, actividad, pieza"),
    ("name", "nome, tarefa, lavoro, attività"),
    (
        "name",
        "任务名称, 作业名称, 工序名称, 零件名称, 产品名称, 工序, 工作, 订单, 订单号, 工单, 工单号",
    ),
    ("name", "零件, 产品, 活动, 任务编号, 作业编号, 订单编号"),
    ("name", "工件名稱, 名稱, 任務, 任務名稱, 作業, 作業名稱, 工件編號, 訂單, 工單, 編號, 活動"),
    ("time", "process time, proc time, processing, processing times, processing duration"),
    ("time", "task time, task duration, job duration, activity time, activity duration"),
    ("time", "operation time, machining time, machine time, production time, work time"),
    ("time", "burst time, execution time, service time, time required, required time, time needed"),
    ("time", "regular time, planned time, planned duration, estimated time, estimated duration"),
    ("time", "est time, expected time, std time, time max, max duration, p max, cycle time"),
    ("time", "job work processing time, job processing time, job length, pt, pi, tj, ti"),
    ("time", "Bearbeitungszeit, Bearbeitungsdauer, Normalzeit, Normaldauer, Fertigungszeit"),
    ("time", "Prozesszeit, Vorgabezeit, Laufzeit, Dauer, Zeit"),
    ("time", "durée, durée normale, durée de traitement, durée opératoire, temps de traitement"),
    ("time", "temps normal, temps d'exécution, durée d'exécution, temps d'usinage, temps"),
    ("time", "duración, duración normal, tiempo de proceso, tiempo de procesamiento"),
    ("time", "tiempo de procesado, tiempo normal, tiempo de ejecución, tiempo"),
    ("time", "duração, durata, tempo de processamento, tempo di lavorazione, tempo"),
    ("time", "处理时间, 作业时间, 加工时长, 加工工时, 标准工时, 持续时间"),
    ("time", "正常工期, 工期, 时长, 耗时, 时间"),
    ("time", "加工時間, 正常加工時間, 正常時間, 處理時間, 作業時間, 標準工時, 工時, 時長, 時間"),
    ("min_time", "crashed time, crashed duration, fastest time, shortest duration, rush time"),
    ("min_time", "expedited time, compressed time, shortest processing time, duration min"),
    ("min_time", "Mindestzeit, Mindestdauer, Minimalzeit, Minimaldauer, minimale Dauer"),
    ("min_time", "kürzeste Zeit, kürzeste Dauer, minimale Bearbeitungszeit, min Dauer, min Zeit"),
    ("min_time", "durée minimale, durée min, durée accélérée, temps minimal, temps minimum"),
    ("min_time", "duración mínima, tiempo mínimo, tiempo acelerado, tiempo de quiebre"),
    ("min_time", "最短工期, 赶工时间, 极限时间, 应急时间"),
    ("min_time", "最短加工時間, 最小加工時間, 最短時間, 趕工時間"),
    (
        "time",
        "temps opératoire, sum of hours, sum of time, sum of duration, 正常持续时间, 正常持續時間",
    ),
    ("min_time", "duración acelerada, duración de quiebre, temps accéléré, 极限工期, 趕工工期"),
    ("min_time", "最短持续时间, 最短持續時間, 赶工工期"),
    ("max_compression", "max days saved, max weeks saved, max hours saved, max crash, days saved"),
    ("compression_cost", "coût par heure gagnée, coût par jour gagné, 直接费率, 直接費率"),
    ("normal_cost", "cost at normal time, cost at normal duration, 正常直接费, 正常直接費"),
    ("crash_cost", "cost at min time, cost at crash time, cost at crash duration, max cost"),
    ("crash_cost", "Maximalkosten, maximal Kosten, coût maximal, costo máximo, coste máximo"),
    ("crash_cost", "最短时间直接费, 最短時間直接費"),
    ("earliness_cost", "提早成本, 提早费用, 提早費用, 单位提前惩罚系数"),
    ("tardiness_cost", "单位延误惩罚系数, 單位延誤懲罰"),
    ("name", "row labels, 工作名称, 工作名稱"),
    ("max_compression", "max reduction, max time reduction, max time saved"),
    ("max_compression", "maximale Verkürzung, réduction maximale, reducción máxima"),
    ("max_compression", "最大压缩量, 可压缩时间, 最大壓縮量, 可壓縮時間"),
    ("compression_cost", "crash cost per period, crash cost per unit time, unit crash cost, slope"),
    ("compression_cost", "crash cost per time unit, compression cost per unit, cost per period"),
    ("compression_cost", "Verkürzungskosten, Beschleunigungskosten, Kosten je Zeiteinheit"),
    ("compression_cost", "Kosten pro Zeiteinheit"),
    ("compression_cost", "coût de compression, coût de réduction, coût d'accélération"),
    ("compression_cost", "coût marginal, coût par unité de temps"),
    ("compression_cost", "coste de compresión, costo de compresión, coste de reducción"),
    ("compression_cost", "costo de reducción, costo por unidad de tiempo, pendiente de costo"),
    ("compression_cost", "单位压缩成本, 单位赶工费用, 单位赶工成本, 直接费用率, 费用率"),
    ("compression_cost", "單位壓縮費用, 單位壓縮成本, 壓縮費用, 壓縮成本, 單位趕工成本, 成本斜率"),
    ("total_compression_cost", "total compression price, full compression cost"),
    ("total_compression_cost", "extra crash cost, additional crash cost, 总压缩费用, 總壓縮費用"),
    ("normal_cost", "regular cost, base cost, standard cost, total normal cost, cost"),
    ("normal_cost", "Normalkosten, Kosten, coût normal, coût, coste normal, costo normal, coste"),
    ("normal_cost", "costo, 正常费用, 正常成本, 正常費用, 费用, 費用, 成本"),
    ("crash_cost", "crashed cost, crashing cost, total crash cost, rush cost, expedited cost"),
    ("crash_cost", "Crashkosten, coût accéléré, costo acelerado, coste acelerado"),
    ("crash_cost", "costo de quiebre, 赶工费用, 赶工成本, 极限费用, 应急费用, 趕工費用, 趕工成本"),
    ("rate", "ai, Kompressionsrate, taux de compression, tasa de compresión, 壓縮率"),
    ("max_resource", "ui, u bar j, maximale Ressource, ressource maximale, recurso máximo"),
    ("max_resource", "資源上界, 資源上限, 最大資源"),
    ("resource_cost", "bi, Ressourcenkosten, coût de la ressource, coste del recurso"),
    ("resource_cost", "costo del recurso, 單位資源費用, 單位資源成本, 資源費用, 資源單價"),
    ("workload", "Arbeitslast, charge de travail, carga de trabajo, 工作負荷"),
    ("exponent", "exposant, exponente, 指數"),
    ("min_resource", "minimale Ressource, ressource minimale, recurso mínimo, 資源下界, 資源下限"),
    ("completion_cost", "completion price, completion weight, completion penalty"),
    ("completion_cost", "completion time cost, completion time weight, flow time cost"),
    ("completion_cost", "Fertigstellungskosten, coût d'achèvement, coste de finalización"),
    ("completion_cost", "完工费用, 完工成本, 完工时间费用, 完工时间权重, 单位完工费用, 完工費用"),
    ("completion_cost", "alpha, alpha j, α, αj, αi"),
    ("earliness_cost", "Verfrühungskosten"),
    (
        "earliness_cost",
        "提前费用, 提前成本, 提前惩罚, 提前罚金, 提前权重, 单位提前费用, 单位提前成本",
    ),
    (
        "earliness_cost",
        "单位提前惩罚, 提前惩罚系数, 提前費用, 提前懲罰, 單位提前費用, 單位提前成本",
    ),
    ("earliness_cost", "beta, beta j, β, βj, βi"),
    ("tardiness_cost", "Verspätungskosten, Verzugskosten"),
    (
        "tardiness_cost",
        "延误费用, 延误成本, 延误惩罚, 延误罚金, 延误权重, 单位延误费用, 单位延误成本",
    ),
    ("tardiness_cost", "单位延误惩罚, 延误惩罚系数, 拖期费用, 拖期成本, 拖期惩罚, 单位拖期费用"),
    ("tardiness_cost", "延迟费用, 延迟成本, 延迟惩罚, 延期费用, 延期成本, 单位延迟费用"),
    ("tardiness_cost", "延誤費用, 延誤成本, 延誤懲罰, 單位延誤費用, 延遲費用, 延遲成本"),
    ("tardiness_cost", "gamma, gamma j, γ, γj, γi"),
    ("early_job_cost", "Verfrühungspauschale"),
    ("early_job_cost", "提前工件费用, 提前固定费用, 固定提前费用, 提前工件惩罚, 提前固定費用"),
    ("late_job_cost", "Verspätungspauschale"),
    (
        "late_job_cost",
        "延误工件费用, 延误固定费用, 固定延误费用, 误工工件费用, 误工惩罚, 延誤固定費用",
    ),
    (
        "unit",
        "units, time unit, uom, ZE, Einheit, Zeiteinheit, unité, unidad, 单位, 时间单位, 單位",
    ),
)
# These name a price only with a unit of time, as in "cost per hour".
PER_TIME_HEADERS = (
    ("compression_cost", "cost, extra cost, Kosten, coût, coste, costo, 费用, 費用, 成本"),
)
# These make a price a lump sum, and so does "per" before a word for a job.
LUMP_SUM = (
    "each, fixed, flat, lump sum, once, one off, one time, pauschal, Pauschale, einmalig, forfait, "
    "forfaitaire, fixe, fijo, fija, fixo, fixa, 固定, 一次性"
)
EACH_JOB = (
    "job, jobs, order, orders, task, occurrence, Auftrag, commande, tâche, pedido, trabajo, tarea, "
    "单, 單, 次, 订单, 訂單, 工件"
)
PIECES = "pc, pcs, piece, part, item, unit, ea, each, Stk, Stück, pièce, pieza, unidad, 件, 个, 個"
# After "per", these stand for whatever unit the times are in, or only describe that unit.
ANY_PERIOD = (
    "unit, units, time, period, tu, saved, late, early, of, delay, crashed, reduced, job, ZE, "
    "Zeiteinheit, Einheit, unité, de, temps, retard, gagnée, unidad, tiempo, retraso, 单位, 單位, "
    "单位时间, 單位時間, 时间单位"
)
# These headers may stand over times of day as well as over durations.
TIME_OF_DAY = "time, Zeit, temps, tiempo, 时间, 時間"
# In a bracket, these make a compression cost the sum for all that can be saved.
IN_TOTAL = "total, full, fully, whole, overall, gesamt, insgesamt, totale, 总, 總, 合计"
# Papers give α and β other meanings than ours, so these count only beside a γ.
GREEK = "alpha, alpha j, α, αj, αi, beta, beta j, β, βj, βi"
GAMMA = "gamma, gamma j, γ, γj, γi"
# Alone beside a whole set of columns, these mean something else, such as an hourly rate.
VAGUE = "rate, a, b, u"

# Dates by job. Of two headers for the same field, the earlier wins.
DATES = (
    ("due", "due date, due dates, due time, due by, due at, due in, due day, date due"),
    ("due", "window end, window closes, due window end, due date end, latest due date, due to"),
    ("due", "delivery date, promised date, promised delivery date, promise date, ship date"),
    ("due", "need by, need date, required by, required date, finish by, target date"),
    ("due", "soft deadline, job due date"),
    ("due", "d, dj, di, dd, Liefertermin, Fälligkeit, Fälligkeitstermin, fällig, Termin"),
    ("due", "Endtermin"),
    ("due", "Lieferdatum, Fensterende, échéance, date d'échéance, date de livraison"),
    ("due", "fecha de entrega, vencimiento, fecha de vencimiento, data de entrega, scadenza"),
    ("due", "交货期, 交期, 交货时间, 交货日期, 交貨期, 交貨時間, 交貨日期, 窗口结束"),
    ("window_start", "window opens, due window start, due date start, earliest due date, due from"),
    ("window_start", "Fensterbeginn, début de fenêtre, inicio de ventana, 窗口开始"),
    ("release", "release date, release dates, release time, release times, released, release at"),
    ("release", "ready, ready time, ready date, ready at, arrival, arrival time, arrival date"),
    ("release", "available, available at, available from, earliest start, earliest start time"),
    ("release", "r, rj, ri, Freigabe, Freigabezeit, Freigabetermin, Ankunft, Ankunftszeit"),
    ("release", "frühester Start, disponibilité, date de disponibilité, arrivée, date d'arrivée"),
    ("release", "llegada, tiempo de llegada, liberación, fecha de liberación, data de liberação"),
    ("release", "到达时间, 释放时间, 就绪时间, 到達時間, 釋放時間"),
    ("deadline", "deadlines, Frist, date limite, fecha límite, prazo, 截止时间, 截止日期"),
    ("deadline", "截止時間"),
    ("deadline", "hard deadline, strict deadline, firm deadline, hard due date, must finish by"),
    ("deadline", "harte Frist, date limite stricte, fecha límite estricta, 硬截止时间"),
)
# Without one of these, a deadline is hard only beside a due date.
HARD = "hard, strict, firm, must, harte, stricte, estricta, 硬"
# The steps of one order.
OPERATIONS = "operation, op, step, Vorgang, Arbeitsgang, opération, operación, 工序"
# Beside due dates, these are the price of tardiness.
WEIGHTS = "weight, weights, job weight, w, wj, wi, Gewicht, Gewichtung, poids, peso, 权重, 權重"

MONTHS = (
    "Jan, January, Januar, janv, janvier, ene, enero",
    "Feb, February, Februar, févr, février, febrero",
    "Mar, March, Mär, Mrz, März, mars, marzo",
    "Apr, April, avr, avril, abr, abril",
    "May, Mai, mayo",
    "Jun, June, Juni, juin, junio",
    "Jul, July, Juli, juil, juillet, julio",
    "Aug, August, août, ago, agosto",
    "Sep, Sept, September, septembre, septiembre",
    "Oct, October, Okt, Oktober, octobre, octubre",
    "Nov, November, novembre, noviembre",
    "Dec, December, Dez, Dezember, décembre, dic, diciembre",
)
WEEKDAYS = (
    "Mon, Monday, Mo",
    "Tue, Tues, Tuesday, Di",
    "Wed, Wednesday, Mi",
    "Thu, Thur, Thurs, Thursday, Do",
    "Fri, Friday, Fr",
    "Sat, Saturday, Sa",
    "Sun, Sunday, So",
)
# Words in a date that add nothing to its figures.
DATE_FILLERS = "st, nd, rd, th, of, at, de, 年, 月, 日"
# The header or title of a file of holidays has one of these.
HOLIDAY_HEADERS = (
    "date, dates, holiday, holidays, closed, closure, closures, Datum, Feiertag, fériés, fecha, "
    "festivos, 日期, 假日"
)
# Beside a holiday's date, these are no part of its name: they limit or extend the day off.
HOLIDAY_CONDITIONS = (
    "half, halfday, part, partial, partly, short, reduced, only, except, not, open, working, "
    "workday, cancelled, canceled, tentative, morning, afternoon, evening, noon, midday, lunch, "
    "am, pm, shift, hours, close, closes, closing, finish, from, to, until, till, through, thru, "
    "onwards, next, days, week, weeks, every, yearly, annually, halb, halber, halbtags, vormittag, "
    "nachmittag, Mittag, mittags, nur, ab, bis, demi, matin, midi, jusqu, medio, media, mañana, "
    "tarde, hasta, 半天, 半日, 上午, 下午, 上班, 补班"
)
# A cell of only such a word may say that the date beside it is no holiday.
HOLIDAY_DENIALS = "no, n, false, work, nein, falsch, non, faux, falso, 否"

# Each job's machine. The second line counts only above words. Any of the codes may follow.
MACHINES = (
    "machine, assigned machine, work centre, work center, workstation, equipment, EQP, Maschine, "
    "Maschinen, Arbeitsplatz, Anlage, poste de charge, máquina, centro de trabajo, macchina, "
    "centro trabalho, centro de trabalho, станок, production line, Fertigungslinie, "
    "ligne de production, línea de producción, allowed machines, allowed lines, "
    "compatible machines, compatible lines, eligible machines, eligible lines, "
    "机器, 设备, 机台, 产线, 機器, 設備, 機台, 產線, 工作中心"
)
MAYBE_MACHINES = "machines, resource, station, line, lines, Linie, ligne, línea"
CODES = "id, no, nr, number, Nummer, code, name, 编号, 編號, 名称, 名稱, 号, 號"
# Of two quantities, the earlier wins.
QUANTITIES = (
    "remaining qty, remaining quantity, qty remaining, open qty, open quantity, Restmenge, "
    "quantity, qty, order quantity, order qty, qty ordered, quantity ordered, planned qty, "
    "planned quantity, pieces, pcs, number of pieces, order size, batch size, lot size, demand, "
    "Menge, Auftragsmenge, Stückzahl, Anzahl, Losgröße, quantité, qté, cantidad, quantidade, "
    "数量, 件数, 批量, 订单数量, 數量, 件數, 訂單數量"
)
# Beside a quantity, these are the time for one piece, and the pieces in a unit of time.
PIECE_TIMES = (
    "unit time, cycle time, cycle, piece time, takt time, unit processing time, unit run time, "
    "time each, Stückzeit, Taktzeit, Zykluszeit, temps unitaire, temps de cycle, tiempo unitario, "
    "tiempo de ciclo, tempo de ciclo, 单件工时, 单件时间, 节拍, 單件工時, 單件時間, 節拍"
)
SPEEDS = (
    "speed, output, throughput, run rate, production rate, qty, quantity, Leistung, Ausbringung, "
    "cadence, velocidad, 产能, 产量, 產能, 產量"
)
MORE_PIECES = "pieces, parts, items, units, pièces, piezas, unidades, Teil, Teile"
SETUPS = (
    "setup, setups, setup time, changeover, changeover time, Rüstzeit, Rüsten, réglage, "
    "temps de réglage, temps de préparation, tiempo de preparación, tempo de setup, 准备时间, "
    "换模时间, 換模時間, 調整時間, 準備時間"
)

# A price's header may be any mix of a side, a word for money, a unit and fillers.
SIDES = (
    ("earliness_cost", "early, earliness, Verfrühung, avance, adelanto, anticipación, anticipo"),
    ("earliness_cost", "antecipação, adiantamento"),
    ("tardiness_cost", "late, lateness, tardy, tardiness, delay, overdue, Verspätung, Verzug"),
    ("tardiness_cost", "retard, retraso, tardanza, atraso, ritardo"),
)
MONEY_WORDS = (
    "cost, costs, price, penalty, penalties, fee, fees, fine, charge, Kosten, Strafe, coût, "
    "pénalité, pénalités, coste, costo, penalización, multa, custo, penalidade, penale"
)
RATE_WORDS = "weight, rate, coefficient, unit"  # These make a price too, and never a lump sum.
# In an unused header, these suggest a price, and perhaps which. Long words count inside others.
PRICE_HINTS = (
    ("earliness_cost", "holding, storage, inventory, Lagerkosten, stockage, almacenaje, 提前"),
    ("earliness_cost", "库存"),
    ("compression_cost", "crash, overtime, expedite, expediting, compression, 压缩, 赶工"),
    ("tardiness_cost", "damages, surcharge, Vertragsstrafe, Konventionalstrafe, Pönale, bonus"),
    ("tardiness_cost", "штраф, kara, koszt, boete, 费, 費, 罚, 罰, 成本, 违约金, 遅延, 비용"),
)
# Words that say nothing more of a column's numbers.
NEUTRAL = (
    "a, an, the, of, in, for, if, when, being, on, de, del, da, do, di, en, em, bei, für, si, se, "
    "delivery, completion, finish, amount, value, net, approx, est, estimate, estimated, planned, "
    "actual, expected, average, avg, mean, standard, std, normal, nominal, optional, required, "
    "decimal, integer, int, number, working, work, business, calendar, machine, currency, money, "
    "monetary, mu, GE, um, geplant, Soll, ca, from, now, start, after, since, today, j, i, "
    "incl, including, with, setup, man, labour, labor, soft"
)
# Units of time that have no known length. They serve where all columns count in them.
OWN_UNITS = (
    "shift, shifts, slot, slots, periods, tick, ticks, steps, cycles, year, years, quarters, "
    "Schicht, Schichten, Zeiteinheiten, AT, ut, unités, unidades, 班, 年, µs, us, ns"
)

# Headers that may be a price, but do not say which, with the fields that each could be.
UNCLEAR_PRICES = (
    ("tardiness_cost completion_cost", WEIGHTS),
    ("earliness_cost", "wE"),
    ("tardiness_cost", "wT"),
    ("tardiness_cost late_job_cost", "penalty, late fee, Strafe, pénalité, multa, 罚金, 违约金"),
    ("earliness_cost early_job_cost", "early fee"),
    ("earliness_cost completion_cost", "holding cost, storage cost, alpha, alpha j, α, αj, αi"),
    ("tardiness_cost earliness_cost", "beta, beta j, β, βj, βi"),
)

# What would change the plan, in a column that is not read. A header need only contain the word,
# unless that is one or two letters long.
UNMODELLED = (
    ("due dates", "due, due date, deadline, delivery date, ship date, promised, d, dj, di, dd"),
    ("due dates", "need by, required by, required date, finish by, delivery time"),
    ("due dates", "Termin, Liefertermin, Lieferdatum, Endtermin, fällig, Frist, échéance"),
    ("due dates", "date limite, livraison, délai, entrega, vencimiento, fecha límite, plazo"),
    ("due dates", "交货期, 交期, 交货时间, 交货日期, 交付, 截止, 到期, 交貨"),
    ("release dates", "release, ready, arrival, available, earliest start, r, rj, ri"),
    ("release dates", "release date, release time, ready time, arrival time"),
    ("release dates", "Freigabe, Ankunft, Bereitstellung, frühester Start, disponibilité, arrivée"),
    ("release dates", "llegada, liberación, 到达, 释放, 就绪, 准备就绪, 到達, 釋放"),
    ("quantities", "quantity, qty, pieces, pcs, batch size, lot size, order size, demand"),
    ("quantities", "Menge, Stückzahl, Anzahl, Losgröße, quantité, qté, cantidad"),
    ("quantities", "数量, 件数, 批量, 數量, 件數"),
    ("setups", "setup, set up, setups, setup time, changeover, sj, si"),
    ("setups", "Rüstzeit, Rüsten, réglage, préparation, 准备时间, 换模, 换型, 調整時間, 準備時間"),
    ("machines", "machine, machines, work centre, work center, workstation, equipment, EQP"),
    ("machines", "resource, station, Maschine, Arbeitsplatz, Anlage, poste de charge"),
    ("machines", "máquina"),
    ("machines", "centro de trabajo, centro trabalho, centro de trabalho, macchina, станок"),
    ("machines", "production line, Fertigungslinie, ligne de production, línea de producción"),
    ("machines", "机器, 设备, 机台, 产线, 機器, 設備, 機台, 產線"),
    ("predecessors", "predecessor, precedence, depends on, dependencies, Vorgänger, prédécesseur"),
    ("predecessors", "antécédent, predecesor, 紧前, 前置, 緊前"),
    ("priorities", "priority, priorities, prio, importance, rank, ranking, urgency, urgent"),
    ("priorities", "Priorität, Dringlichkeit, priorité, prioridad, 优先级, 優先級"),
)
# Other headers of planning sheets. They are no misspelling, and hold no names.
OTHER_HEADERS = (
    "date, day, week, shift, start, start time, end, end time, finish, finish time, status, type, "
    "category, group, machine, resource, resources, resource name, resource names, operator, "
    "customer, material, note, notes, comment, comments, remarks, parameter, parameters, setting, "
    "value, capacity, price, Maschine, Datum, Kunde, Wert, Bemerkung, valeur, fecha, valor, "
    "máquina, 机器, 设备, 日期, 客户, 备注, 参数, 值, 備註"
)

# Each unit's length in seconds. A working day, and all above it, has no one length.
SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0}
TIME_UNITS = (
    ("ms", "msec, millisecond, milliseconds, 毫秒"),
    ("s", "sec, secs, second, seconds, Sek, Sekunde, Sekunden, seconde, secondes, segundos, 秒"),
    ("min", "m, mn, mins, minute, minutes, Minuten, minuto, minutos, 分, 分钟, 分鐘"),
    ("h", "hr, hrs, hour, hours, hourly, Std, Stunde, Stunden, heure, heures, hora, horas, ore"),
    ("h", "小时, 小時, 时, 時, 時間"),
    ("days", "d, day, daily, dy, dys, Tag, Tage, Tagen, jour, jours, día, días, giorni, 天, 日"),
    ("days", "工作日"),
    ("weeks", "w, wk, wks, week, weekly, Woche, Wochen, semaine, semaines, semana, semanas, 周"),
    ("weeks", "週"),
    ("months", "mo, mon, mons, month, Monat, Monate, mois, mes, meses, 月, 个月, 個月"),
)
# The units that can head a column of times by themselves. "Day" and "Week" head dates.
PLURAL_UNITS = (
    "seconds, secs, minutes, mins, hours, hrs, days, weeks, months, Sekunden, Minuten, Stunden, "
    "Tage, Wochen, heures, jours, semaines, minutos, horas, días, semanas, 小时, 小時, 分钟, 分鐘"
)
PER = "/, per, je, pro, par, por, 每"
# What else may trail a header, as in "time in hours" and "processing time p_j".
FILLERS = "in, en, of, saved, pj, pi, p, j, i"

# A sign that several currencies share agrees with each of them.
CURRENCIES = (
    ("USD", "$, US$, dollar, dollars, 美元"),
    ("CAD", "$, C$, CA$"),
    ("AUD", "$, A$, AU$"),
    ("MXN", "$, MX$, pesos"),
    ("HKD", "$, HK$, 港元"),
    ("TWD", "$, NT$, NTD, 元"),
    ("EUR", "€, euro, euros, 欧元, 歐元"),
    ("GBP", "£"),
    ("CNY", "¥, RMB, yuan, 元, 人民币"),
    ("JPY", "¥, yen, 円, 日元"),
    ("CHF", "Fr, SFr"),
    ("INR", "₹, Rs"),
    ("KRW", "₩, 원"),
    ("BRL", "R$"),
    ("PLN", "zł"),
    ("CZK", "Kč"),
    ("SEK", "kr"),
    ("NOK", "kr"),
    ("DKK", "kr"),
    ("RUB", "₽, руб"),
    ("TRY", "₺, TL"),
)
# Words that count money in multiples of its unit.
MONEY_SCALES = (
    (0.01, "cent, cents, ct, centimes, céntimos, pence"),
    (1e3, "k, 1000, 000, thousand, thousands, Tsd, TEUR, kEUR, kUSD, TUSD, k$, miles, 千元"),
    (1e4, "万, 万元, 萬, 萬元"),
    (1e6, "M, m$, million, millions, Mio, MEUR, MUSD, millones, 百万元"),
)
# Sums in these are written 1,500.00.
POINT_CURRENCIES = frozenset({"USD", "GBP", "CNY", "JPY", "TWD", "HKD", "INR", "KRW"})
# A cell that says "this does not apply".
DASHES = "-, --, ---, –, —, ——, −, /, n/a, na, n.a., none, entfällt, 无, 無"
DASHES += ", 00.00.0000, 00/00/0000, 0000-00-00"  # what order systems write for no date

# Words in the label of a row that sums up others, by what the row would hold.
SUMMARIES = (
    ("sum", "total, totals, subtotal, sum, all, overall, totale, totaux, totales, suma, somme"),
    ("sum", "Summe, Zwischensumme, Gesamtsumme, gesamt, insgesamt, Gesamtzeit, Ergebnis"),
    ("sum", "Gesamtergebnis, 合计, 总计, 小计, 共计, 总和, 汇总, 合計, 總計, 小計, Σ, ∑"),
    ("sum", "总时间, 总工时, 总加工时间, 总数, 總時間, 總工時, 總加工時間, 總和, 總數"),
    ("sum", "итого, всего, razem, celkem, totaal, totalt, toplam, összesen, yhteensä, 합계, 총계"),
    ("sum", "Endsumme, Teilsumme, cumul, tot, ttl, 加總, 加总, 累计, 累計"),
    ("mean", "average, avg, mean, Mittelwert, Durchschnitt, moyenne, promedio, media, 平均"),
    ("median", "median, médiane, mediana, 中位数"),
    ("max", "max, maximum, longest, máximo, 最大, 最长"),
    ("min", "min, minimum, shortest, mínimo, 最小, 最短"),
    ("count", "count, Anzahl, 计数, 个数"),
    ("deviation", "stdev, std dev, standard deviation, Standardabweichung, 标准差"),
)
# Labels that are a summary for sure, and never silently a job.
SURE_SUMMARY = (
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|totale|sum|summe|gesamt|gesamtsumme|average|"
    r"zwischensumme|endsumme|teilsumme|gesamtergebnis|sous-total|"
    r"итого|всего|razem|celkem|totaal|totalt|toplam|összesen|yhteensä|합계|총계|"
    r"[合总小共總]\s*[计計]|总和|汇总|平均值?)"
)
# Labels of the settings that people list under a table. Price headers count too.
PARAMETERS = (
    "due date, common due date, due window, deadline, window start, window end, "
    "window size, window opens, window closes, window start cost, window end cost, "
    "window size cost, makespan, makespan cost, number of jobs, number of machines, start time, "
    "hourly rate, Liefertermin, Fälligkeit, échéance, date limite, fecha de entrega, 交货期, "
    "delivery date, date d'échéance, date de livraison, fecha límite, Termin, 截止日期, 截止时间, "
    "交期, 工期, 交货日期, 交货期窗口, 窗口开始, 窗口结束, 窗口大小, 交貨期"
)
# A label that ends in one of these is a setting too, but only in a block apart from the jobs.
PARAMETER_HINTS = (
    "cost, costs, penalty, price, due, date, deadline, capacity, budget, horizon, rate, "
    "weight, utilisation, utilization, efficiency, shift length, available hours, machines, "
    "alpha, beta, gamma, delta, theta, α, β, γ, δ, θ, n, d, h, d1, d2, Kosten, coût, coste, costo, "
    "费用, 成本, 惩罚, 費用"
)
# How a remark begins.
REMARKS = (
    "note, notes, nb, source, remark, remarks, comment, prepared, printed, generated, exported, "
    "checked by, approved by, created by, updated, last updated, legend, all times, times in, "
    "page, end of, Hinweis, Anmerkung, Quelle, Stand, remarque, nota, fuente, 注, 备注, 说明, "
    "制表, 来源, 註, 備註, 說明"
)
