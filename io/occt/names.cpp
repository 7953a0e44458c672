#include "io/occt/names.h"

#include <map>

namespace {

/* The length of the UTF-8 sequence at `start`, or 0 if there is none. */
size_t sequence_length(const std::string &text, size_t start) {
    auto first = static_cast<unsigned char>(text[start]);
    size_t length = first < 0x80 ? 1 : first < 0xc2 ? 0 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
    unsigned code = first & (0xffU >> (length + 1));
    for (size_t k = 1; k < length; k++) {
        if (start + k == text.size() || (text[start + k] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (static_cast<unsigned char>(text[start + k]) & 0x3fU);
    }
    bool is_bad_triple = length == 3 && (code < 0x800 || (code >= 0xd800 && code < 0xe000));
    bool is_bad_quadruple = length == 4 && (first > 0xf4 || code < 0x10000 || code > 0x10ffff);
    return is_bad_triple || is_bad_quadruple ? 0 : length;
}

} // namespace

std::string tidy_name(const std::string &given, const char *fallback) {
    std::string name;
    for (size_t k = 0; k < given.size();) {
        auto first = static_cast<unsigned char>(given[k]);
        size_t length = sequence_length(given, k);
        if (length == 0) {
            name += static_cast<char>(0xc0 | first >> 6);
            name += static_cast<char>(0x80 | (first & 0x3f));
        } else if (first < ' ' || first == 0x7f) {
            name += ' ';
        } else {
            name += first == '/' ? "\u2044" : given.substr(k, length);
        }
        k += length > 0 ? length : 1;
    }
    name.erase(0, name.find_first_not_of(' '));
    name.erase(name.find_last_not_of(' ') + 1);
    return name.empty() ? fallback : name;
}

std::vector<std::string> told_apart(std::vector<std::string> names) {
    std::map<std::string, size_t> uses;
    for (const std::string &name : names) {
        uses[name]++;
    }
    std::map<std::string, size_t> last_number;
    for (std::string &name : names) {
        if (uses[name] > 1) {
            std::string numbered;
            do {
                numbered = name + ":" + std::to_string(++last_number[name]);
            } while (uses.count(numbered) > 0);
            name = numbered;
        }
    }
    return names;
}
