"""Imitations of other agencies' downloads. The layouts follow theirs; the numbers are made up."""

from datetime import date

import pytest

from tests.sources.support import refusal, seen, workbook, zipped

A, B = "2023-11: 101.5 102.25 99.8", "2023-11: 7.1 7.2 7.4"
CASES = {
    "Eurostat TSV": (
        "freq,unit,geo\\TIME_PERIOD\t2023-11 \t2023-12 \t2024-01 \t2024-02 \n"
        "M,I21,DE\t101.5 \t102.25 e\t99.8 p\t: \nM,I21,FR\t7.1 b\t7.2 \t7.4 ep\t: c\n",
        {"M,I21,DE": A, "M,I21,FR": B},
    ),
    "Eurostat SDMX-CSV": (
        "DATAFLOW,LAST UPDATE,freq,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
        "ESTAT:X(1.0),15/03/24 11:00:00,M,DE,2023-11,101.5,\n"
        "ESTAT:X(1.0),15/03/24 11:00:00,M,DE,2023-12,102.25,\n"
        "ESTAT:X(1.0),15/03/24 11:00:00,M,DE,2024-01,99.8,p\n",
        {"M.DE": A},
    ),
    "Eurostat JSON-stat": (
        '{"class":"dataset","id":["geo","time"],"size":[2,3],"value":{"0":101.5,"1":102.25,'
        '"2":99.8,"4":7.2},"dimension":{"geo":{"category":{"index":{"FR":1,"DE":0}}},'
        '"time":{"category":{"index":["2023-11","2023-12","2024-01"]}}}}',
        {"DE": A, "FR": "2023-12: 7.2"},
    ),
    "OECD SDMX-CSV 2 with names": (
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,ACTION,REF_AREA,Reference area,TIME_PERIOD,"
        "Time period,OBS_VALUE,Observation value\n"
        "DATAFLOW,O:X(1.0),Prices,I,CAN,Canada,2023-12,,7.2,\n"
        "DATAFLOW,O:X(1.0),Prices,D,CAN,Canada,2024-01,,9.9,\n",
        {"CAN": "2023-12: 7.2"},
    ),
    "ECB portal": (
        '"DATE","TIME PERIOD","Production (STS.M.I9.Y)"\n"2023-11-30","2023Nov","101.5"\n'
        '"2023-12-31","2023Dec","102.25"\n"2024-01-31","2024Jan","99.8"\n',
        {"Production (STS.M.I9.Y)": A},
    ),
    "ECB csvdata": (
        "KEY,FREQ,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,TITLE,UNIT_MULT\n"
        "STS.M.X,M,2023-11,101.5,A,2,Production,0\nSTS.M.X,M,2023-12,102.25,A,2,Production,0\n"
        "STS.M.X,M,2024-01,99.8,P,2,Production,0\n",
        {"STS.M.X": A},
    ),
    "Bundesbank": (
        '"";BBDE1.M.DE.Y;BBDE1.M.DE.Y_FLAGS\n"";Produktion / Industrie;\nEinheit;2021=100;\n'
        "Dimension;Eins;\nDezimalstellen;1;\nStand vom;08.03.2024 08:12:44 Uhr;\n2023-11;101,5;\n"
        '2023-12;102,25;\n2024-01;99,8;Vorläufiger Wert\n"";Allgemein: Quelle ist das Amt.;\n',
        {"BBDE1.M.DE.Y": A},
    ),
    "Bundesbank printed table": (
        "Period,Output\n2022,100.1\n2023,100.9\n2023 Q3,100.2\nQ4,101.0\n2023 Nov.,101.5\n"
        "Dec.,102.25\n2024 Jan. p,99.8\n",
        {"Output": A},
    ),
    "Destatis flat file": (
        "Statistik_Code;Zeit_Code;Zeit;1_Auspraegung_Code;1_Auspraegung_Label;PRO101__Index;"
        "PRO101__q\n42153;JAHR;2023;MONAT11;November;101,5;e\n"
        "42153;JAHR;2023;MONAT12;Dezember;102,25;e\n42153;JAHR;2024;MONAT01;Januar;99,8;p\n",
        {"PRO101__Index": A},
    ),
    "INSEE": (
        '"Libellé";"Indice de la production";"Codes"\n"idBank";"010768261";""\n'
        '"Dernière mise à jour";"05/03/2024 08:45";""\n"Période";"";""\n"2024-01";"99.8";"P"\n'
        '"2023-12";"102.25";"A"\n"2023-11";"101.5";"A"\n',
        {"010768261": A},
    ),
    "INSEE series in rows": (
        "Libellé;idBank;Dernière mise à jour;Période;2023-11;2023-12;2024-01\n"
        "Production;010768261;05/03/2024 08:45;;101.5;102.25;99.8\nCodes;;;;A;A;P\n"
        "Chômage;010768262;06/03/2024 08:45;;7.1;7.2;7.4\nCodes;;;;A;A;P\n",
        {"010768261": A, "010768262": B},
    ),
    "INE Spain": (
        "Sector;Índice y tasas;Periodo;Total\nIndustria;Índice;2024M01;99,8\n"
        "Industria;Índice;2023M12;102,25\nIndustria;Índice;2023M11;101,5\n"
        "Industria;Variación;2024M01;7,4\nIndustria;Variación;2023M12;7,2\n"
        'Industria;Variación;2023M11;7,1\nIndustria;Variación;2023M10;""\n',
        {"Industria | Índice | Total": A, "Industria | Variación | Total": B},
    ),
    "INE Spain, two measures across": (
        "Índices nacionales;;;;;;\n;Índice;;;Variación;;\n"
        ";2024M01;2023M12;2023M11;2024M01;2023M12;2023M11\n"
        "Industria;99,8;102,25;101,5;7,4;7,2;7,1\n\nNotas:\nFuente: INE\n",
        {"Índice | Industria": A, "Variación | Industria": B},
    ),
    "ISTAT": (
        '"ITTER107"|"Territorio"|"TIME"|"Seleziona periodo"|"Value"|"Flag Codes"|"Flags"\n'
        '"IT"|"Italia"|"2023-11"|"Nov-2023"|101.5||\n"IT"|"Italia"|"2023-12"|"Dic-2023"|102.25||\n'
        '"IT"|"Italia"|"2024-01"|"Gen-2024"|99.8|"p"|"dato provvisorio"\n',
        {"IT | Italia": A},
    ),
    "IBGE SIDRA": (
        '"Tabela 8888 - Produção Física Industrial"\n"Variável - Número-índice (2022=100)"\n'
        '"Brasil";"Mês"\n"Brasil";"novembro 2023";"dezembro 2023";"janeiro 2024"\n'
        '"Brasil";"101,5";"102,25";"99,8"\n"Fonte: IBGE - Pesquisa Industrial Mensal"\n',
        {"Brasil": A},
    ),
    "IPEA": (
        "Data;Produção industrial;\n2023.11;101,5;\n2023.12;102,25;\n2024.01;99,8;\n",
        {"Produção industrial": A},
    ),
    "Banxico": (
        '"Banco de México"\n\n"Fecha de consulta: 15/03/2024 10:00:00"\n\n'
        '"Título","Actividad","Tasa"\n'
        '"Periodo disponible","Ene 1993 - Ene 2024","Ene 2005 - Ene 2024"\n'
        '"Periodicidad","Mensual","Mensual"\n"Base","2018",""\n"Fecha","SR1","SL2"\n'
        "01/10/2023,N/E,N/E\n01/11/2023,101.5,7.1\n01/12/2023,102.25,7.2\n01/01/2024,99.8,7.4\n",
        {"SR1": A, "SL2": B},
    ),
    "Banxico API": (
        '{"bmx":{"series":[{"idSerie":"SR1","titulo":"Actividad","datos":['
        '{"fecha":"01/11/2023","dato":"101.5"},{"fecha":"01/12/2023","dato":"102.25"},'
        '{"fecha":"01/01/2024","dato":"99.8"}]}]}}',
        {"SR1": A},
    ),
    "INEGI BIE, quarters as numbers": (
        "Periodos,PIB\n2023/03,101.5\n2023/04 r1,102.25\n2024/01 /p1,99.8\n",
        {"PIB (quarterly)": "2023-Q3: 101.5 102.25 99.8"},
    ),
    "RBA": (
        "H5 LABOUR FORCE\nTitle,Employment,Unemployment rate\nFrequency,Monthly,Monthly\n"
        "Units,'000,Per cent\n\n\nSource,ABS,ABS\nPublication date,15-Feb-2024,15-Feb-2024\n"
        "Series ID,GLFSEPTSA,GLFSURSA\n30/11/2023,101.5,7.1\n31/12/2023,102.25,7.2\n"
        "31/01/2024,99.8,7.4\n29/02/2024,,\n",
        {"GLFSEPTSA": A, "GLFSURSA": B},
    ),
    "SNB": (
        '"CubeId";"plkopr"\n"PublishingDate";"2024-02-21 09:00"\n\n"Date";"D0";"Value"\n'
        '"2023-11";"LD";"101.5"\n"2023-11";"VVP";"7.1"\n"2023-12";"LD";"102.25"\n'
        '"2023-12";"VVP";"7.2"\n"2024-01";"LD";"99.8"\n"2024-01";"VVP";"7.4"\n',
        {"LD": A, "VVP": B},
    ),
    "PX-Web": (
        '"Production by industry and month"\n\n"industry","2023M11","2023M12","2024M01","2024M02"\n'
        '"B+C",101.5,102.25,99.8,..\n"D",7.1,7.2,7.4,..\n',
        {"B+C": A, "D": B},
    ),
    "PX-Web, contents before the month": (
        '"industry","Index 2023M11","Index 2023M12","Index 2024M01","Rate 2023M11",'
        '"Rate 2023M12","Rate 2024M01"\n"B+C",101.5,102.25,99.8,7.1,7.2,7.4\n',
        {"Index | B+C": A, "Rate | B+C": B},
    ),
    "Statistics Netherlands": (
        "ID;Branche;Perioden;Productie_1\n0;C;2023MM11;   101.5\n1;C;2023MM12;  102.25\n"
        "2;C;2023KW04;100.1\n3;C;2023JJ00;100.4\n4;C;2024MM01;    99.8\n",
        {"Productie_1": A},
    ),
    "Stats NZ": (
        "Series_reference,Period,Data_value,STATUS,UNITS,MAGNITUDE,Subject\n"
        "ECT.S1,2023.09,101.5,FINAL,Dollars,6,Cards\nECT.S1,2023.1,102.25,REVISED,Dollars,6,Cards\n"
        "ECT.S1,2023.11,99.8,FINAL,Dollars,6,Cards\n",
        {"ECT.S1": "2023-09: 101.5 102.25 99.8"},
    ),
    "Bank of England": (
        "DATE,LPMAUYN\n31 Jan 24,99.8\n31 Dec 23,102.25\n30 Nov 23,101.5\n",
        {"LPMAUYN": A},
    ),
    "Bank of Canada Valet": (
        '"TERMS AND CONDITIONS"\n"https://example.org/terms/"\n\n"SERIES"\n'
        '"id","label","description"\n"V1","Total CPI","Index"\n\n"OBSERVATIONS"\n"date","V1"\n'
        '"2023-11-01","101.5"\n"2023-12-01","102.25"\n"2024-01-01","99.8"\n',
        {"V1": A},
    ),
    "Bank of Canada JSON": (
        '{"terms":{"url":"x"},"seriesDetail":{"V1":{"label":"CPI"}},"observations":['
        '{"d":"2023-11-01","V1":{"v":"101.5"}},{"d":"2023-12-01","V1":{"v":"102.25"}},'
        '{"d":"2024-01-01","V1":{"v":"99.8"}}]}',
        {"V1": A},
    ),
    "Statistics Canada table": (
        '"Labour force characteristics"\n"Frequency: Monthly"\n"Release date: 2024-02-09"\n\n'
        '"Geography","Canada",,\n"Characteristics","November 2023","December 2023","January 2024"\n'
        ',"Persons",,\n"Employment","20,101.5","20,102.25r","20,099.8"\n,"Percentage",,\n'
        '"Unemployment rate","7.1","7.2","7.4"\n\nFootnotes:\n1,"Estimates, in thousands."\n',
        {"Employment": "2023-11: 20101.5 20102.25 20099.8", "Unemployment rate": B},
    ),
    "IMF": (
        "Country Name,Country Code,Indicator Code,Attribute,2023,2023Q4,2023M11,2023M12,2024M1,"
        "Base Year,\nChile,228,AIP_IX,Value,100.4,100.9,101.5,102.25,99.8,2010,\n"
        "Peru,293,AIP_IX,Value,7.0,7.15,7.1,7.2,7.4,2010,\n",
        {"Chile | 228 | AIP_IX | Value": A, "Peru | 293 | AIP_IX | Value": B},
    ),
    "World Bank DataBank": (
        "Country,Series Code,2023M11 [2023M11],2023M12 [2023M12],2024M01 [2024M01]\n"
        "Chile,IPTOTSAKD,101.5,102.25,99.8\nPeru,IPTOTSAKD,7.1,7.2,7.4\n,,,,\n"
        "Last Updated: 03/15/2024,,,,\n",
        {"Chile | IPTOTSAKD": A, "Peru | IPTOTSAKD": B},
    ),
    "World Bank API": (
        '[{"page":1,"pages":1},[{"indicator":{"id":"IP","value":"Production"},"country":{"id":"CL",'
        '"value":"Chile"},"date":"2024M01","value":99.8,"obs_status":"","decimal":0}]]',
        {"IP | CL": "2024-01: 99.8"},
    ),
    "e-Stat": (
        '"統計名：","鉱工業生産・出荷・在庫指数"\n\n"時間軸（月次）","生産指数","完全失業率"\n'
        '"2023年11月","101.5","7.1"\n"2023年12月","102.25","7.2"\n"令和6年1月","99.8","7.4"\n'.encode(
            "cp932"
        ),
        {"生産指数": A, "完全失業率": B},
    ),
    "KOSIS": (
        '"산업별",2023.11,2023.12,2024.01 p)\n"전산업생산지수",101.5,102.25,99.8\n'
        '"건설업",7.1,7.2,7.4\n'.encode("cp949"),
        {"전산업생산지수": A, "건설업": B},
    ),
    "CBS Israel": (
        "שנה,חודש,מדד הייצור התעשייתי\n2023,XI,101.5\n,XII,102.25\n2024,I,99.8\n".encode("cp1255"),
        {"מדד הייצור התעשייתי": A},
    ),
    "Census": (
        "U.S. Census Bureau\nSource: Retail Trade\nPeriod: 2023 to 2024\n\nPeriod,Value\n"
        'Nov-2023,"701,512"\nDec-2023,"1,002,250"\nJan-2024,"699,800"\nFeb-2024,NA\n',
        {"file": "2023-11: 701512 1002250 699800"},
    ),
    "BEA": (
        '"Table 2.6. Personal Income, Monthly"\n"Last Revised on: February 29, 2024"\n\n'
        "Line,,2023,2023,2024\nLine,,NOV,DEC,JAN\n1,Personal income,101.5,102.25,99.8\n"
        ",Addenda:,,,\n2,  Saving rate,7.1,7.2,7.4\n",
        {"1 | Personal income": A, "2 | Saving rate": B},
    ),
    "BLS API": (
        '{"status":"REQUEST_SUCCEEDED","message":[],"Results":{"series":[{"seriesID":"LNS1","data":'
        '[{"year":"2024","period":"M01","periodName":"January","latest":"true","value":"7.4",'
        '"footnotes":[{}]},{"year":"2023","period":"M12","periodName":"December","value":"7.2",'
        '"footnotes":[{}]},{"year":"2023","period":"M11","periodName":"November","value":"7.1",'
        '"footnotes":[{}]}]}]}}',
        {"LNS1": B},
    ),
    "Federal Reserve DDP": (
        '"Series Description","Total index","Manufacturing"\n"Unit:","Index","Index"\n'
        '"Multiplier:","1","1"\n"Unique Identifier: ","G17/IP.B5.S","G17/IP.GMF.S"\n'
        '"Time Period","IP.B5.S","IP.GMF.S"\n2023-10,ND,ND\n2023-11,101.5,7.1\n'
        "2023-12,102.25,7.2\n2024-01,99.8,7.4\n",
        {"IP.B5.S": A, "IP.GMF.S": B},
    ),
    "FRED text": (
        "Title:               Industrial Production: Total Index\nSeries ID:           INDPRO\n"
        "Date Range:          2023-11-01 to 2024-01-01\n\nDATE         VALUE\n"
        "2023-11-01  101.50\n2023-12-01  102.25\n2024-01-01   99.80\n",
        {"INDPRO": A},
    ),
    "R write.csv": (
        '"","date","ip"\n"1",2023-11-01,101.5\n"2",2023-12-01,102.25\n"3",2024-01-01,99.8\n'
        '"4",2024-02-01,NA\n',
        {"ip": A},
    ),
    "R write.table, with no heading over the row names": (
        '"ip" "rate"\n"2023-11-01" 101.5 7.1\n"2023-12-01" 102.25 7.2\n"2024-01-01" 99.8 7.4\n',
        {"ip": A, "rate": B},
    ),
    "R time of a ts": (
        "time,ip\n2023.83333333333,101.5\n2023.91666666667,102.25\n2024,99.8\n",
        {"ip": A},
    ),
    "pandas with two header rows": (
        ",US,US,CA\n,ip,rate,ip\ndate,,,\n2023-11-30 00:00:00,101.5,7.1,7.1\n"
        "2023-12-31 00:00:00,102.25,7.2,7.2\n2024-01-31 00:00:00,99.8,7.4,7.4\n",
        {"US | ip": A, "US | rate": B, "CA | ip": B},
    ),
    "Stata": (
        "mdate,year,month,ip\n2023m11,2023,11,101.5\n2023m12,2023,12,102.25\n2024m1,2024,1,99.8\n"
        "2024m2,2024,2,.\n",
        {"ip": A},
    ),
    "a web table saved as xls": (
        "<html><body><table><tr><th rowspan=2>Periodo<th colspan=2>Industria</tr>"
        "<tr><th>Índice<th>Tasa</tr><tr><td>2023/11<td>101.5<td>7.1<tr><td>2023/12<td>102.25"
        "<td>7.2<tr><td>2024/01<td>99.8<sup>1</sup><td>7.4</table></body></html>",
        {"Índice": A, "Tasa": B},
    ),
}


@pytest.mark.parametrize(("content", "expected"), CASES.values(), ids=CASES)
def test_a_download_reads_without_options(content, expected):
    assert seen(content) == expected


def test_a_eurostat_workbook_gives_each_sheet_its_own_series():
    def sheet(*values):
        return [
            ["Data extracted on 15/03/2024 10:00:00 from [ESTAT]"],
            ["Last updated: ", "13/03/2024 11:00"],
            [],
            ["Time frequency", None, "Monthly"],
            [],
            ["TIME", "2023-11", None, "2023-12", None, "2024-01", None],
            ["GEO (Labels)"],
            ["Germany", values[0], None, values[1], "e", values[2], "p"],
            ["Malta", ":", None, ":", None, ":", "c"],
            [],
            ["Special value"],
            [":", "not available"],
        ]

    summary = [["Production"], ["Last update of data", "13/03/2024 11:00"]]
    content = workbook(Summary=summary, S1=sheet(101.5, 102.25, 99.8), S2=sheet(7.1, 7.2, 7.4))
    assert seen(content) == {"S1 | Germany": A, "S2 | Germany": B}
    assert seen(content, "sheet=s2") == {"Germany": B}
    assert seen(content, "select=S1 | Germany") == {"S1 | Germany": A}


def test_a_workbook_with_merged_years_and_a_sheet_of_contents_is_read():
    contents = [["Table", "Published", "Rows"], ["Output", date(2024, 3, 5), 3]]
    rows = [
        [None, "Cuadro 1. Indicador de seguimiento"],
        [None, "Noviembre 2023 - enero 2024"],
        [None, "Año", "Mes", "Índice", "Tasa"],
        [None, None, "Ponderación", 100, 35.5],
        [None, 2023, "Noviembre", 101.5, 7.1],
        [None, None, "Diciembre", 102.25, 7.2],
        [None, None, "Promedio", 100.1, 7.0],
        [None, "2024pr", "Enero*", 99.8, 7.4],
        [None, "Fuente: la agencia"],
    ]
    assert seen(workbook(Contents=contents, Data=rows)) == {"Índice": A, "Tasa": B}


def test_a_zip_is_read_without_the_metadata_that_comes_with_it():
    data = "REF_DATE,VECTOR,VALUE\n2023-11,v1,7.1\n2023-12,v1,7.2\n2024-01,v1,7.4\n"
    members = {"1410.csv": data, "1410_MetaData.csv": "Cube Title\nLabour", "__MACOSX/._1": "\0"}
    assert seen(zipped(members)) == {"v1": B}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Trimestre;Taxa\nout-nov-dez 2023;7,4\nnov-dez-jan 2024;7,6\n", "moving or cumulative"),
        ("Country,2021,2022,2023\nChile,1.5,2.5,3.5\n", "annual"),
        ("DATE,GDPA\n2021-01-01,1.5\n2022-01-01,2.5\n2023-01-01,3.5\n", "annual"),
        ("Year,Nov,Dec,Jan\n2022,1.5,2.5,3.5\n2023,4.5,5.5,6.5\n", "calendar year"),
        ('CHARSET="ANSI";\nMATRIX="X";\nDATA=\n1 2;', "PC-Axis"),
        ('{"data":{"dataSets":[]}}', "SDMX-JSON"),
        ("<!DOCTYPE html><html><title>Access denied</title></html>", "web page ('Access denied')"),
    ],
)
def test_a_download_that_cannot_be_read_is_refused_with_the_cause(content, cause):
    assert cause in refusal(content)
