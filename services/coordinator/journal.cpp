#include "hmm/services/coordinator/journal.hpp"

#include <sqlite3.h>

#include <charconv>
#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <utility>

#include "hmm/core/error.hpp"
#include "hmm/core/mixture_file.hpp"
#include "hmm/services/common/messages.hpp"

namespace hmm::farm {
namespace {

/// -1, which is no count, version or protocol, if the text holds no integer.
int integer_in(const std::string& text) {
  int value = -1;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

constexpr int application_id = 0x686D6D4A;  // "hmmJ"

using Row = std::vector<std::string>;

}  // namespace

class Journal::Database {
public:
  explicit Database(std::filesystem::path file) : file_(std::move(file)) {
    sqlite3* opened = nullptr;
    const int code = sqlite3_open(std::filesystem::absolute(file_).c_str(), &opened);
    connection_.reset(opened);
    check(code);
    // With one owner, the write-ahead log needs no shared memory, which network file systems lack.
    run("PRAGMA locking_mode = EXCLUSIVE");
    run("PRAGMA synchronous = FULL");
  }

  /// Runs one statement. Parameters are bound as blobs.
  void run(const std::string& sql, std::initializer_list<std::string_view> parameters = {},
           const std::function<void(const Row&)>& on_row = {}) {
    sqlite3_stmt* prepared = nullptr;
    check(sqlite3_prepare_v2(connection_.get(), sql.c_str(), -1, &prepared, nullptr));
    const std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)> statement(prepared, sqlite3_finalize);
    for (int place = 1; const auto parameter : parameters) {
      check(sqlite3_bind_blob64(prepared, place++, parameter.data(), parameter.size(), nullptr));
    }
    while (check(sqlite3_step(prepared)) == SQLITE_ROW) {
      Row row;
      for (int column = 0; column < sqlite3_column_count(prepared); ++column) {
        const auto* bytes = static_cast<const char*>(sqlite3_column_blob(prepared, column));
        row.emplace_back(bytes, bytes + sqlite3_column_bytes(prepared, column));
      }
      if (on_row) on_row(row);
    }
  }

  int number(const std::string& sql) {
    int value = 0;
    run(sql, {}, [&](const Row& row) { value = integer_in(row.front()); });
    return value;
  }

  /// As a process leaves it that was killed before its first commit.
  bool blank() { return number("SELECT count(*) FROM sqlite_schema") == 0; }

  [[noreturn]] void refuse(std::string_view cause) const {
    throw InputError("{} is not a valid journal: {}. Move it away to resume from the data set alone", file_.string(),
                     cause);
  }

private:
  int check(int code) {
    if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE) return code;
    const char* message = sqlite3_errmsg(connection_.get());
    if (code == SQLITE_NOTADB || code == SQLITE_CORRUPT || code == SQLITE_ERROR) refuse(message);
    const int cause = code == SQLITE_FULL ? 0 : sqlite3_system_errno(connection_.get());
    throw std::runtime_error(fmt::format("cannot write {}: {}{}", file_.string(), message,
                                         cause == 0 ? "" : fmt::format(" ({})", std::strerror(cause))));
  }

  std::filesystem::path file_;
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> connection_{nullptr, sqlite3_close};
};

Journal::Journal(std::filesystem::path file, Campaign campaign, const std::function<void(Sample)>& replay)
    : file_(std::move(file)), campaign_(std::move(campaign)) {
  if (std::filesystem::exists(file_)) read(replay);
}

Journal::~Journal() = default;

void Journal::read(const std::function<void(Sample)>& replay) {
  Database database(file_);
  if (database.blank()) return;
  if (database.number("PRAGMA application_id") != application_id) database.refuse("another program wrote it");
  if (database.number("PRAGMA user_version") > journal_format_version) database.refuse("a later release wrote it");
  if (database.number("SELECT count(*) FROM campaign") != 1) database.refuse("it names no campaign");

  database.run("SELECT mixture, campaign, md_protocol FROM campaign", {}, [&](const Row& row) {
    const CampaignRecord record{parse_mixture(row[0], file_.string() + " (mixture)"), row[1], integer_in(row[2])};
    adopt_stored_share(campaign_, record, file_);
    check_same_campaign(campaign_, record, file_);
  });
  database.run("SELECT result FROM results ORDER BY rowid", {}, [&](const Row& row) {
    Result result;
    if (!result.ParseFromString(row[0]) || result.sample() < 0) database.refuse("a result is damaged");
    try {
      replay(to_sample(result, campaign_.replicas));
    } catch (const std::invalid_argument& error) {
      database.refuse(fmt::format("a result has {}", error.what()));
    }
  });
}

void Journal::append(const Sample& sample) {
  std::string result = to_result(sample).SerializeAsString();
  std::unique_lock lock(mutex_);
  const auto batch = next_batch_;
  batch->results.push_back(std::move(result));
  batch_settled_.wait(lock, [&] { return batch->settled || !committing_; });
  if (!batch->settled && failure_) std::rethrow_exception(failure_);
  if (!batch->settled) {
    next_batch_ = std::make_shared<Batch>();
    committing_ = true;
    lock.unlock();
    try {
      commit(batch->results);
    } catch (...) {
      batch->error = std::current_exception();
      database_.reset();  // rolls back
    }
    lock.lock();
    committing_ = false;
    failure_ = batch->error;
    batch->settled = true;
    batch_settled_.notify_all();
  }
  if (batch->error) std::rethrow_exception(batch->error);
}

void Journal::commit(const std::vector<std::string>& results) {
  if (!database_) {
    database_ = std::make_unique<Database>(file_);
    database_->run("PRAGMA journal_mode = WAL");
  }
  Database& database = *database_;
  database.run("BEGIN");
  if (database.blank()) {
    database.run(fmt::format("PRAGMA application_id = {}", application_id));
    database.run(fmt::format("PRAGMA user_version = {}", journal_format_version));
    database.run("CREATE TABLE campaign (mixture TEXT, campaign TEXT, md_protocol INTEGER)");
    database.run("CREATE TABLE results (result BLOB)");
    const CampaignRecord record = record_of(campaign_);
    database.run("INSERT INTO campaign VALUES (CAST(? AS TEXT), CAST(? AS TEXT), CAST(? AS INTEGER))",
                 {to_toml(record.mixture), record.campaign, std::to_string(record.md_protocol)});
  }
  for (const auto& result : results) database.run("INSERT INTO results VALUES (?)", {result});
  database.run("COMMIT");
}

void Journal::discard() {
  database_.reset();
  // In this order: SQLite ignores a log without its database, but a database may need its log.
  for (const char* ending : {"", "-wal", "-journal"}) std::filesystem::remove(file_.string() + ending);
}

}  // namespace hmm::farm
