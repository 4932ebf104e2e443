#include "drivers/read/text/names.h"

#include "core/base/memory.h"

#include <string.h>

enum { MAX_NAME = 256 };

/* Words are as fold() leaves them, with a space on either side. */
static const struct {
    cota_meaning meaning;
    int certainty;
    const char *words;
} vocabulary[] = {
    {COTA_MEANS_X, 3, " x х xcoord coordx xcoor xutm utmx xpos posx x坐标 x座標 x좌표 "},
    {COTA_MEANS_Y, 3, " y у ycoord coordy ycoor yutm utmy ypos posy y坐标 y座標 y좌표 "},
    {COTA_MEANS_EAST, 4,
     " east easting eastings este leste est ost osten ostwert rechts rechtswert oost oostwaarde "
     "ostlig ita wschod vychod saga dogu timur восток 东 東 东坐标 東座標 东向 동 "},
    {COTA_MEANS_NORTH, 4,
     " north northing northings norte nord norden nordwert hoch hochwert noord noordwaarde nordlig "
     "norr pohjoinen polnoc sever yukari kuzey utara север 北 北坐标 北座標 北向 북 "},
    {COTA_MEANS_EAST, 2, " e rw utme "},
    {COTA_MEANS_NORTH, 2, " n hw utmn "},
    {COTA_MEANS_LONGITUDE, 4,
     " lon long lng longitude longitud longitudine lange laenge langengrad lengtegraad dlugosc "
     "boylam bujur долгота 经度 經度 経度 경도 "},
    {COTA_MEANS_LATITUDE, 4,
     " lat latitude latitud latitudine breite breitengrad breedtegraad szerokosc enlem lintang "
     "широта 纬度 緯度 위도 "},
    {COTA_MEANS_HEIGHT, 3,
     " z zcoord coordz zcoor zpos posz z坐标 z座標 elevation elevations elev ele elv height "
     "heights "
     "hgt rl level altitude alt cota cotas elevacion altitud altura elevacao cote hauteur "
     "altimetrie quota altitudine elevazione altezza hohe hoehe gelandehohe kote hoogte hojd "
     "hojde hoyde korkeus wysokosc rzedna vyska magassag kot yukseklik elevasi tinggi высота "
     "отметка висота 高程 标高 標高 高度 海拔 高さ 표고 높이 "},
    {COTA_MEANS_HEIGHT, 2, " h н el ht niveau nivel hae "},
    {COTA_MEANS_HEIGHT, 1, " value "},
    {COTA_MEANS_DEPTH, 2,
     " depth sounding profundidad profundidade profondeur profondita tiefe diepte глубина 水深 "},
};

/* Words that leave a name's meaning alone. Any other, as in "antenna height", undoes it. */
static const char neutral[] =
    " coord coords coordinate coordinates coordenada coordenadas coordonnee coordinata koordinate "
    "koordinat wert utm grid local map point pt pos position geo gps gnss wgs nad navd etrs mga "
    "ahd osgb bng nap ngf nhn nn msl amsl asl msnm snm masl ground surface terrain terreno "
    "reduced spot ortho orthometric ortometrica deg degree degrees grados dd decimal in en de u us "
    "lambert l gk rd lv sirgas nztm survey val value collar loc location world site координата ";

static const char ellipsoidal[] = " ellipsoidal ellipsoid ellips ellip ell elipsoidal elipsoide "
                                  "elip ellipsoidale ellipsoidique ellipsoidische ellipsoidisch ";

static const struct {
    const char *name, *words;
} units[] = {
    {"metre", " m meter meters metre metres metro metros metri м 米 "},
    {"US survey foot", " usft ftus sft usfeet usfoot ussurveyfoot ussurveyfeet footus "},
    {"foot", " ft feet foot ift pies pieds "},
    {"centimetre", " cm centimeter centimetre "},
    {"millimetre", " mm millimeter millimetre "},
    {"kilometre", " km kilometer kilometre "},
    {"inch", " inch "},
    {"fathom", " fathom fathoms "},
    {"mile", " mile miles "},
};

static bool listed(const char *words, const char *word, size_t length)
{
    for (const char *p = words; (p = strchr(p, ' ')) && *++p;)
        if (strncmp(p, word, length) == 0 && p[length] == ' ')
            return length > 0;
    return false;
}

static bool is_lower(unsigned c) { return c >= 'a' && c <= 'z'; }
static bool is_upper(unsigned c) { return c >= 'A' && c <= 'Z'; }
static bool is_digit(unsigned c) { return c >= '0' && c <= '9'; }

/* Folds a character of two bytes: Latin letters lose their accents, Cyrillic ones their case. */
static size_t fold_pair(unsigned code, char *out)
{
    static const char latin[] = "aaaaaaaceeeeiiiidnooooo ouuuuytsaaaaaaaceeeeiiiidnooooo ouuuuyty"
                                "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiiiiijjkkklllllll"
                                "lllnnnnnnnnnoooooooorrrrrrssssssssttttttuuuuuuuuuuuuwwyyyzzzzzzs";
    if (code >= 0x300 && code < 0x370)
        return 0; /* a combining accent */
    if (code == 0xba || code == 0xb0) {
        *out = 'o'; /* as in Nº, which is no northing */
        return 1;
    }
    if (code < 0x180) {
        *out = (char)(code < 0xc0 ? ' ' : latin[code - 0xc0]);
        return 1;
    }
    code += code >= 0x410 && code < 0x430 ? 0x20 : 0;
    out[0] = (char)(0xc0 | code >> 6);
    out[1] = (char)(0x80 | (code & 0x3f));
    return 2;
}

/* Lower-case words between spaces. '(' stands where a bracket opens. */
static void fold(const char *name, char out[MAX_NAME])
{
    size_t length = 0;
    unsigned previous = 0;
    for (const unsigned char *p = (const unsigned char *)name; *p && length + 4 < MAX_NAME;
         previous = *p++) {
        unsigned c = *p;
        bool starts_word =
            is_upper(c) && (is_lower(previous) || (is_upper(previous) && is_lower(p[1])));
        if (starts_word || (previous && is_digit(c) != is_digit(previous)))
            out[length++] = ' ';
        if (c >= 0xc2 && c < 0xe0 && p[1]) {
            length += fold_pair((c & 0x1f) << 6 | (*++p & 0x3f), out + length);
        } else if (c == 0xef && p[1] == 0xbc && (p[2] == 0x88 || p[2] == 0x89)) {
            p += 2; /* full-width brackets */
            out[length++] = *p == 0x88 ? '(' : ' ';
        } else if (c == '(' || c == '[') {
            out[length++] = '(';
        } else {
            bool kept = is_lower(c) || is_digit(c) || c >= 0x80;
            out[length++] = (char)(is_upper(c) ? c + ('a' - 'A') : kept ? c : ' ');
        }
    }
    out[length] = '\0';
}

static void squeeze(const char *name, char out[MAX_NAME])
{
    fold(name, out);
    char *end = out;
    for (const char *p = out; *p; p++)
        if (*p != ' ' && *p != '(')
            *end++ = *p;
    *end = '\0';
}

bool cota_names_match(const char *a, const char *b)
{
    char plain_a[MAX_NAME], plain_b[MAX_NAME];
    squeeze(a, plain_a);
    squeeze(b, plain_b);
    return *plain_a && strcmp(plain_a, plain_b) == 0;
}

int cota_label_name_rank(const char *name, cota_label_part part)
{
    /* From the least sure to the surest, as squeeze() leaves them. */
    static const char *const words[2][3] = {
        {" id no nr num number numero nummer p station estacion ",
         " name nombre nome nom имя 名称 ",
         " point pt pnt pointid ptid pid pointno ptno pointnum ptnum pointnumber pointname ptname "
         "punto pto ponto punkt punktnummer punktnr pnr punt точка 点号 点名 "},
        {" d note notes remark remarks comment comments observacion observaciones obs bemerkung "
         "fulldescription fulldesc ",
         " desc descr descrip descript descriptio description pointdescription descripcion "
         "descricao "
         "descrizione beschreibung omschrijving feature detalle описание 描述 ",
         " code codes cod codigo codice kode kod fcode featurecode featcode fieldcode pointcode "
         "ptcode pcode punktcode rawdescription rawdesc rawdescrip код 编码 代码 "}};
    char plain[MAX_NAME];
    squeeze(name, plain);
    for (int rank = 0; rank < 3; rank++)
        if (listed(words[part][rank], plain, strlen(plain)))
            return 2 + rank;
    return 0;
}

static const char *unit_of(const char *word, size_t length)
{
    for (size_t i = 0; i < COTA_COUNT(units); i++)
        if (listed(units[i].words, word, length))
            return units[i].name;
    return NULL;
}

const char *cota_unit_name(const char *text)
{
    char plain[MAX_NAME];
    squeeze(text, plain);
    return unit_of(plain, strlen(plain));
}

static cota_column_name look_up_whole(const char *word, size_t length)
{
    for (size_t i = 0; i < COTA_COUNT(vocabulary); i++)
        if (listed(vocabulary[i].words, word, length))
            return (cota_column_name){vocabulary[i].meaning, 2 * vocabulary[i].certainty, NULL};
    return (cota_column_name){0};
}

/* A neutral word may be joined to the name, as in XCOLLAR and utmnorth. */
static cota_column_name look_up(const char *word, size_t length)
{
    cota_column_name name = look_up_whole(word, length);
    for (size_t cut = 1; !name.meaning && cut < length; cut++) {
        if (length - cut >= 3 && listed(neutral, word + cut, length - cut))
            name = look_up_whole(word, cut);
        else if (cut >= 3 && listed(neutral, word, cut))
            name = look_up_whole(word + cut, length - cut);
        if (name.certainty-- <= 4)
            name = (cota_column_name){0};
    }
    return name;
}

static bool has_word(const char *name, const char *words)
{
    char folded[MAX_NAME];
    fold(name, folded);
    for (const char *p = folded; *p;) {
        size_t length = strcspn(p, " (");
        if (listed(words, p, length))
            return true;
        p += length + (p[length] != '\0');
    }
    return false;
}

bool cota_names_observation(const char *name)
{
    return has_word(
        name,
        " hz ha har hr hzangle hangle va v vz za zenith zenit cenital azimuth azimut az bearing "
        "rumbo angle angulo ang winkel richtung sd hd vd dist distance distancia distanz strecke "
        "slopedist schragdistanz ");
}

int cota_height_phrase_rank(const char *name)
{
    static const char others[] =
        " antenna antena antenne rod pole target prism prisma reflector instrument instrumento "
        "mira jalon base station estacion mask satellite geoid geoide error err rms sigma sd std "
        "precision accuracy residual diff difference diferencia delta change offset tolerance "
        "min max id code type unit source антенны вехи прибора ";
    if (cota_column_name_read(name).meaning || has_word(name, others) ||
        cota_names_observation(name))
        return 0;
    /* Chinese and Japanese put no blanks between words. */
    if (strstr(name, "高程") || strstr(name, "標高") || strstr(name, "标高") ||
        has_word(name, " z elevation elev rl altitude cota cotas elevacion altitud elevacao cote "
                       "quota altitudine kote kot rzedna elevasi отметка 표고 "))
        return COTA_PHRASE_ELEVATION;
    return has_word(name, " height level altura hauteur altezza hohe hoehe hoogte nivel niveau "
                          "wysokosc vyska высота ")
               ? COTA_PHRASE_HEIGHT
               : 0;
}

bool cota_name_is_numbered(const char *name)
{
    char plain[MAX_NAME] = "";
    squeeze(name, plain);
    return strlen(plain) == 2 && is_digit((unsigned char)plain[1]);
}

bool cota_name_is_of_x_north_country(const char *name)
{
    /* The first bytes of Cyrillic letters, and of those of China, Japan and Korea. */
    return strpbrk(name, "\xd0\xd1\xe3\xe4\xe5\xe6\xe7\xe8\xe9\xea\xeb\xec\xed") ||
           has_word(name, " nokta kot yukseklik pkt numer punktu rzedna wysokosc cislo bod vyska "
                          "pont pontszam magassag piste korkeus hojd hoyde diem ");
}

static bool is_letter_axis(cota_meaning meaning)
{
    return meaning == COTA_MEANS_X || meaning == COTA_MEANS_Y;
}

/* A direction overrules a letter, as in "X (north)"; "Latitude N" stays a latitude. */
static void combine(cota_column_name *name, cota_column_name word)
{
    bool is_direction = word.meaning > COTA_MEANS_Y && word.meaning < COTA_MEANS_HEIGHT;
    if (is_letter_axis(word.meaning) && name->meaning && name->meaning < COTA_MEANS_HEIGHT)
        return;
    if (word.certainty > name->certainty || (is_letter_axis(name->meaning) && is_direction)) {
        name->meaning = word.meaning;
        name->certainty = word.certainty;
    }
}

cota_column_name cota_column_name_read(const char *name)
{
    char words[MAX_NAME];
    squeeze(name, words);
    cota_column_name result = look_up_whole(words, strlen(words));
    if (result.meaning && result.certainty > 4 && !strpbrk(name, "(["))
        return result;
    result = (cota_column_name){0};
    fold(name, words);
    bool in_brackets = false, qualified = false;
    for (const char *p = words; *p;) {
        size_t length = strcspn(p, " (");
        cota_column_name word = look_up(p, length);
        const char *unit = unit_of(p, length);
        bool is_neutral = length == 0 || is_digit((unsigned char)*p) || listed(neutral, p, length);
        if (unit)
            result.unit = strstr(words, "us ") && *unit == 'f' ? "US survey foot" : unit;
        else if (listed(ellipsoidal, p, length))
            result.is_ellipsoidal = true;
        else if (word.meaning)
            combine(&result, word);
        else if (!is_neutral && !in_brackets)
            return (cota_column_name){0};
        else
            qualified |= !is_neutral;
        in_brackets |= p[length] == '(';
        p += length + (p[length] != '\0');
    }
    /* Of two columns of heights, those above the sea are the ones wanted. */
    result.is_ellipsoidal = (result.is_ellipsoidal || strncmp(words, "hae", 3) == 0) &&
                            result.meaning == COTA_MEANS_HEIGHT;
    result.certainty = result.is_ellipsoidal ? 3 : result.certainty - qualified;
    return result;
}
