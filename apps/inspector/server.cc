// The server behind `nlc inspect`, which starts it with a port and any model files.

#include "api.h"
#include "json.h"

#include <nlc/error.h>
#include <nlc/text_file.h>

#include <fmt/core.h>
#include <httplib.h>

#include <cstdlib>

namespace nlc::inspector {
namespace {

using httplib::Request;
using httplib::Response;
using Handled = httplib::Server::HandlerResponse;

constexpr const char* loopback = "127.0.0.1";

void answer(Response& response, int status, const nlohmann::json& body)
{
    response.status = status;
    response.set_content(reports::serialised(body), "application/json");
}

bool is_local(std::string_view host)
{
    const std::size_t colon = std::min(host.find(':'), host.size());
    const std::string_view name = host.substr(0, colon);
    return (name == loopback || name == "localhost") &&
           host.find_first_not_of("0123456789", colon + 1) == host.npos;
}

/// The library's own accessor has another name in each of its versions.
unsigned long long content_length(const Request& request)
{
    return std::strtoull(request.get_header_value("Content-Length").c_str(), nullptr, 10);
}

/// Runs before a body is read. Another site's page can reach loopback under its own name, or post
/// to it; and the library limits neither chunked nor compressed bodies.
Handled screen(const Request& request, Response& response)
{
    const std::string host = request.get_header_value("Host");
    if (!is_local(host) ||
        (request.has_header("Origin") && request.get_header_value("Origin") != "http://" + host))
        answer(response, 403, {{"error", "the inspector answers only to its own page"}});
    else if (request.has_header("Transfer-Encoding") || request.has_header("Content-Encoding") ||
             (request.method != "GET" && request.method != "HEAD" &&
              !request.has_header("Content-Length")))
        answer(response, 411, {{"error", "send a plain body with its length"}});
    else if (content_length(request) > max_file_bytes)
        answer(response, 413, {{"error", "the inspector takes at most 1 MiB; use `nlc bench`"}});
    else
        return Handled::Unhandled;
    return Handled::Handled;
}

Input input_of(const Api& api, const Request& request)
{
    return api.input_of(request.body, request.get_param_value("context_bytes"));
}

void add_routes(httplib::Server& server, const Api& api)
{
    const auto route = [](auto compute) {
        return [compute](const Request& request, Response& response) {
            try {
                answer(response, 200, compute(request, request.get_param_value("model")));
            } catch (const std::exception& error) {
                answer(response, 400, {{"error", error.what()}});
            }
        };
    };
    server.Get("/api/models", route([&](auto&, auto&&) { return api.models(); }));
    server.Post("/api/compare",
                route([&](auto& request, auto&&) { return api.compare(input_of(api, request)); }));
    server.Post("/api/encode", route([&](auto& request, auto&& model) {
                    return api.encode(model, input_of(api, request));
                }));
    server.Post("/api/decode", route([&](auto& request, auto&& model) {
                    return api.decode(model, input_of(api, request), request.has_param("bits"),
                                      request.has_param("bare"));
                }));
    server.Post("/api/sentence-test", route([&](auto& request, auto&& model) {
                    return api.sentence_test(model, request.body);
                }));

    const std::map<std::string, const char*> types{{".html", "text/html; charset=utf-8"},
                                                   {".css", "text/css"},
                                                   {".js", "text/javascript"},
                                                   {".svg", "image/svg+xml"}};
    for (const auto& file : std::filesystem::directory_iterator(data_folder() / "inspector")) {
        const auto type = types.find(file.path().extension());
        if (type == types.end())
            continue;
        const std::string name = file.path().filename();
        server.Get(name == "index.html" ? "/" : "/" + name,
                   [content = read_file(file.path(), max_file_bytes),
                    mime = type->second](const Request&, Response& response) {
                       response.set_content(content, mime);
                   });
    }
}

void serve(int port, const std::vector<std::string>& files)
{
    const Api api(files);
    httplib::Server server;
    // One request a connection, so that a refused body is never read as the next request.
    server.set_keep_alive_max_count(1);
    server.set_pre_routing_handler(screen);
    server.set_default_headers(
        {{"Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'"},
         {"X-Content-Type-Options", "nosniff"},
         {"Cache-Control", "no-store"}});
    // The library's default lets two servers share a port.
    server.set_socket_options([](int socket) {
        const int on = 1;
        setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    });
    add_routes(server, api);
    const int bound = port == 0                             ? server.bind_to_any_port(loopback)
                      : server.bind_to_port(loopback, port) ? port
                                                            : -1;
    if (bound < 0)
        throw Error(fmt::format("cannot listen on port {}; choose another with --port", port));
    fmt::print("The inspector is at http://{}:{}/ (Ctrl-C stops it)\n", loopback, bound);
    std::fflush(stdout);
    server.listen_after_bind();
}

} // namespace
} // namespace nlc::inspector

int main(int argc, char** argv)
{
    try {
        if (argc < 2)
            throw nlc::Error("start the inspector with `nlc inspect`");
        nlc::inspector::serve(std::stoi(argv[1]), {argv + 2, argv + argc});
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "nlc: %s\n", error.what());
        return 1;
    }
}
