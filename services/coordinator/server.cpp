#include "hmm/services/coordinator/server.hpp"

#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <openssl/crypto.h>

#include <atomic>

#include "hmm/core/error.hpp"
#include "hmm/core/io/sha256.hpp"
#include "hmm/proto/farm.grpc.pb.h"
#include "hmm/services/common/grpc_runtime.hpp"
#include "hmm/services/common/messages.hpp"
#include "hmm/services/coordinator/coordinator.hpp"

namespace hmm::farm {
namespace {

using Context = grpc::ServerContext;

class Service final : public Farm::Service {
public:
  Service(Coordinator& coordinator, const std::string& token)
      : coordinator_(coordinator), token_digest_(token.empty() ? "" : sha256("Bearer " + token)) {}

  grpc::Status Lease(Context* context, const LeaseRequest* request, LeaseReply* reply) override {
    return answer(*context, [&] { *reply = coordinator_.lease(*request, Clock::now()); });
  }
  grpc::Status Submit(Context* context, const SubmitRequest* request, Empty*) override {
    return answer(*context, [&] { coordinator_.submit(*request, Clock::now()); });
  }
  grpc::Status ReportFailure(Context* context, const FailureReport* report, Empty*) override {
    return answer(*context, [&] { coordinator_.report_failure(*report); });
  }
  grpc::Status Leave(Context* context, const Caller* caller, Empty*) override {
    return answer(*context, [&] { coordinator_.leave(*caller, Clock::now()); });
  }
  grpc::Status GetStatus(Context* context, const Empty*, Status* status) override {
    return answer(*context, [&] {
      *status = coordinator_.status(Clock::now());
      status->set_refused_calls(static_cast<std::int32_t>(refused_calls_));
    });
  }

private:
  grpc::Status answer(const Context& context, const std::function<void()>& handle) {
    if (!has_token(context)) return refuse(context, grpc::UNAUTHENTICATED, "the token is missing or wrong");
    try {
      handle();
      return grpc::Status::OK;
    } catch (const WrongProtocol& error) {
      return refuse(context, grpc::FAILED_PRECONDITION, error.what());
    } catch (const std::invalid_argument& error) {
      return refuse(context, grpc::INVALID_ARGUMENT, error.what());
    } catch (const std::exception& error) {
      return {grpc::UNAVAILABLE, error.what()};  // the worker keeps its result and tries again
    }
  }

  /// Compares digests in constant time, which hides the token's length too.
  [[nodiscard]] bool has_token(const Context& context) const {
    if (token_digest_.empty()) return true;
    const auto header = context.client_metadata().find(token_header);
    if (header == context.client_metadata().end()) return false;
    const std::string digest = sha256({header->second.data(), header->second.size()});
    return CRYPTO_memcmp(digest.data(), token_digest_.data(), digest.size()) == 0;
  }

  grpc::Status refuse(const Context& context, grpc::StatusCode code, const std::string& reason) {
    // A caller that never gives up must not fill the disk with its log.
    if (const auto count = ++refused_calls_; count <= 100 || count % 1000 == 0) {
      log_warning("refused a call from {}: {}", printable(context.peer()), reason);
    }
    return {code, reason};
  }

  Coordinator& coordinator_;
  std::string token_digest_;
  std::atomic<std::int64_t> refused_calls_ = 0;
};

std::shared_ptr<grpc::ServerCredentials> server_credentials(const Access& access) {
  if (access.certificate.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions tls;
  tls.pem_key_cert_pairs.push_back({.private_key = access.key, .cert_chain = access.certificate});
  return grpc::SslServerCredentials(tls);
}

}  // namespace

struct Server::Running {
  Running(Coordinator& coordinator, const std::string& token) : service(coordinator, token) {}

  Service service;
  std::unique_ptr<grpc::Server> server;
};

Server::Server(Coordinator& coordinator, const Address& address, const Access& access, bool or_any_port)
    : address_(address) {
  start_grpc();
  if (!start(coordinator, access, address.port) && !(or_any_port && start(coordinator, access, 0))) {
    throw InputError("cannot listen on {}: the port is in use, or the address is not this machine's{}", address.text(),
                     access.key.empty() ? "" : ", or the key does not fit the certificate");
  }
}

bool Server::start(Coordinator& coordinator, const Access& access, int port) {
  running_ = std::make_unique<Running>(coordinator, access.token);
  grpc::EnableDefaultHealthCheckService(true);
  grpc::ServerBuilder builder;
  // gRPC would take one of localhost's two addresses while another coordinator has the other.
  const Address unambiguous{address_.host == "localhost" ? "127.0.0.1" : address_.host, port};
  builder.AddListeningPort(unambiguous.text(), server_credentials(access), &address_.port);
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_IDLE_MS, 300'000);  // vanished workers never hang up
  builder.SetMaxReceiveMessageSize(max_request_bytes);
  // With the default of 2, a burst of calls starts and ends a thread for nearly each one.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 16);
  builder.RegisterService(&running_->service);
  running_->server = builder.BuildAndStart();
  return running_->server != nullptr;
}

Server::~Server() { running_->server->Shutdown(std::chrono::system_clock::now() + std::chrono::milliseconds(500)); }

}  // namespace hmm::farm
