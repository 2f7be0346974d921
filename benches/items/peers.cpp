// Prints the least seconds of some passes over the lines of a file, for run.py.
//
//     peers rapidjson SCHEMA LINES    validates each line by SAX, with the keywords of draft 4
//     peers simdjson - LINES          parses each line to a tree

#include <rapidjson/document.h>
#include <rapidjson/schema.h>
#include <simdjson.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

// Fails if `run` refuses a line, since it then may not have read all of it.
template <typename Line, typename Run> int time(const std::vector<Line> &lines, Run run) {
    using Clock = std::chrono::steady_clock;
    const auto first = Clock::now();
    auto least = Clock::duration::max();
    while (Clock::now() - first < std::chrono::milliseconds(50)) {
        const auto start = Clock::now();
        if (!std::all_of(lines.begin(), lines.end(), run)) return 1;
        least = std::min(least, Clock::now() - start);
    }
    std::cout << std::chrono::duration<double>(least).count() << '\n';
    return 0;
}

int main(int count, char **arguments) {
    if (count != 4) return 2;
    std::vector<std::string> lines;
    std::ifstream file(arguments[3]);
    for (std::string line; std::getline(file, line);) lines.push_back(line);
    if (arguments[1] == std::string("simdjson")) {
        const std::vector<simdjson::padded_string> padded(lines.begin(), lines.end());
        simdjson::dom::parser parser;
        return time(padded, [&](const auto &line) { return !parser.parse(line).error(); });
    }
    std::ifstream schema_file(arguments[2]);
    const std::string text(std::istreambuf_iterator<char>(schema_file), {});
    rapidjson::Document document;
    if (document.Parse(text.c_str()).HasParseError()) return 2;
    const rapidjson::SchemaDocument schema(document);
    rapidjson::SchemaValidator validator(schema);
    rapidjson::Reader reader;
    return time(lines, [&](const std::string &line) {
        rapidjson::StringStream stream(line.c_str());
        validator.Reset();
        return reader.Parse(stream, validator) && validator.IsValid();
    });
}
