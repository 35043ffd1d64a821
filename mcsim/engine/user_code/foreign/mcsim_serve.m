function mcsim_serve()
  % Octave's side of mcsim: it answers requests until their pipe closes. interpreter.py and wire.py describe both.
  mlock();  % against a user's `clear all`
  crash_dumps_octave_core(false);
  warning('on', 'quiet');  % warnings are counted, not printed
  requests_path = getenv('MCSIM_REQUESTS');
  answers_path = getenv('MCSIM_ANSWERS');
  requests = fopen(requests_path, 'r');
  answers = fopen(answers_path, 'w');
  handles = {};
  calls = {};
  seeds_rare = false;
  while true
    [header, count] = fread(requests, 5, 'int32');
    if count < 5
      return
    end
    count = header(5);
    seeds = reshape(fread(requests, 20 * count, 'uint32'), 4, 5, count);
    inputs = reshape(fread(requests, prod(header(3:5)), 'double'), header(3:5)');
    if header(1) == 0
      call = {@load_function};
    elseif header(1) == 1
      call = {@bind, handles};
    else
      call = calls{header(2)};
    end
    % Seeding costs more than a simple function. So the rare generators wait until one is used, and those calls repeat.
    before = rare_states();
    [values, failures, warned] = call_each(call{1}, call(2:end), inputs, seeds, seeds_rare);
    if ~seeds_rare && any(rare_states() ~= before)
      seeds_rare = true;
      [values, failures, warned] = call_each(call{1}, call(2:end), inputs, seeds, seeds_rare);
    end
    if header(1) == 0 && isempty(failures{1})
      handles{header(2)} = values{1}.handle;
    elseif header(1) == 1
      calls{header(2)} = values{1};
    end
    doubles = encode_replies(values, failures, warned);
    % `fclose all` closes these too, and their numbers may then go to others. The pipes themselves stay open.
    if ~strcmp(fopen(answers), answers_path)
      requests = fopen(requests_path, 'r');
      answers = fopen(answers_path, 'w');
    end
    fwrite(answers, [numel(doubles), doubles], 'double');
    fflush(answers);
  end
end

function states = rare_states()
  states = [rande('state'); randg('state'); randp('state')];
end

function [values, failures, warned] = call_each(handle, others, inputs, seeds, seeds_rare)
  % A call of any function costs microseconds, so this loop makes few.
  values = failures = warned = cell(1, size(inputs, 3));
  home = pwd();
  switches = warning();
  lastwarn('');
  for i = 1:numel(values)
    rand('state', seeds(:, 1, i));
    randn('state', seeds(:, 2, i));
    if seeds_rare
      rande('state', seeds(:, 3, i));
      randg('state', seeds(:, 4, i));
      randp('state', seeds(:, 5, i));
    end
    try
      value = handle(inputs(:, :, i), others{:});
      values{i} = value;
    catch failure
      failures{i} = failure;
    end
    warned{i} = lastwarn('');
  end
  % One function's `warning off` or `cd` must not reach the next function.
  warning('on', 'all');
  warning(switches);
  if ~strcmp(pwd(), home)
    cd(home);
  end
end

function doubles = encode_replies(values, failures, warned)
  is_plain = cellfun('isempty', failures) & cellfun('isempty', warned);
  replies = cell(size(values));
  replies(is_plain) = encode_alike(values(is_plain));
  for i = find(cellfun('isempty', replies))
    if isempty(failures{i})
      reply = [0, encode(values{i})];
    else
      reply = encode_error(failures{i});
    end
    replies{i} = [reply, encode_texts(warned(i)(~isempty(warned{i})))];
  end
  doubles = [replies{:}];
end

function replies = encode_alike(values)
  % The replies for values that are all numbers, or all structs with the same numbers, at one stroke. Else empty ones.
  replies = cell(size(values));
  if numel(values) < 2 || any(cellfun('prodofsize', values) ~= 1)
    return
  end
  start = 0;
  if all(cellfun('isclass', values, 'struct'))
    try
      structs = [values{:}];
    catch
      return  % their fields differ
    end
    start = [0, record_start(structs)];
    values = reshape(struct2cell(structs), [], numel(values));
  end
  is_number = (cellfun('isclass', values, 'double') | cellfun('islogical', values)) & cellfun('isreal', values);
  if all(is_number(:)) && all(cellfun('prodofsize', values(:)) == 1)
    items = ones(2 * rows(values), columns(values));
    items(2:2:end) = full([values{:}]);
    each = ones(columns(values), 1);
    replies = num2cell([each * start, items', each * [7, 0]], 2);
  end
end

function found = load_function(doubles)
  request = decode(doubles, 1);
  found = struct('version', version(), 'packages', {{}}, 'versions', {{}});
  for name = request.packages
    installed = pkg('list', name{1});
    if isempty(installed)
      error('mcsim:package', '%s', name{1});
    end
    found.packages{end + 1} = name{1};
    found.versions{end + 1} = installed{1}.version;
  end
  if ~isvarname(request.name)
    error('%s is no name for a function. Rename the file.', request.name);
  end
  addpath(fileparts(request.file));
  rehash();  % the file may be newer than this process
  first = file_in_loadpath([request.name, '.m']);
  if ~is_same_file(first, request.file)
    error('%s has the same name, and comes first. Rename one of them.', first);
  end
  found.handle = mcsim_handle(request.name);
  found.inputs = nargin(found.handle);
end

function call = bind(doubles, handles)
  request = decode(doubles, 1);
  call = handles(request.callee);
  if numfields(request.options)
    call{2} = request.options;
  end
end

function [value, at] = decode(doubles, at)
  % The value that begins at `at`, and where the next begins. Integers become doubles, since Octave's own round.
  tag = doubles(at);
  if tag == 0
    value = [];
    at = at + 1;
    return
  end
  count = doubles(at + 1);
  at = at + 2;
  if tag <= 4
    shape = [ones(1, 2 - count), doubles(at:at + count - 1)'];
    at = at + count;
    value = reshape(doubles(at:at + prod(shape) - 1), shape);
    at = at + numel(value);
    if tag == 4 && ~any(isnan(value(:)))
      value = logical(value);
    end
  elseif tag == 5
    value = '';
    if count
      value = char(doubles(at:at + count - 1)');
    end
    at = at + count;
  elseif tag <= 7
    value = cell(1, count);
    for i = 1:count
      [value{i}, at] = decode(doubles, at);
    end
  else
    [names, at] = decode(doubles, at);
    names = ostrsplit(names, char(31));
    value = struct();
    for i = 1:count
      [item, at] = decode(doubles, at);
      value.(names{i}) = item;
    end
  end
end

function doubles = encode(value)
  if ~(isstruct(value) && isscalar(value))
    doubles = encode_item(value);
    return
  end
  items = cellfun(@encode_item, struct2cell(value), 'UniformOutput', false);
  doubles = [record_start(value), items{:}];
end

function doubles = record_start(structs)
  names = fieldnames(structs);
  doubles = [8, numel(names), encode_text(sprintf("%s\x1f", names{:}))];
end

function doubles = encode_item(item)
  % A field of a struct. What is neither real numbers nor text is only named.
  if ischar(item)
    doubles = encode_text(item);
  elseif isreal(item)
    if isscalar(item)
      doubles = [1, double(item)];
    elseif isempty(item)
      doubles = 0;
    elseif isvector(item)
      doubles = [2, 1, numel(item), double(item(:)')];
    else
      doubles = [2, ndims(item), size(item), double(item(:)')];
    end
    doubles = full(doubles);
  elseif iscellstr(item)
    doubles = encode_texts(item);
  elseif iscomplex(item)
    doubles = encode_text('<complex number>');
  else
    doubles = encode_text(['<', class(item), '>']);
  end
end

function doubles = encode_text(text)
  doubles = [5, numel(text), double(reshape(text', 1, []))];
end

function doubles = encode_texts(texts)
  encoded = cellfun(@encode_text, texts, 'UniformOutput', false);
  doubles = [7, numel(texts), encoded{:}];
end

function doubles = encode_error(failure)
  lines = {};
  for frame = flipud(failure.stack(:))'
    [~, file, suffix] = fileparts(frame.file);
    if ~strncmp(file, 'mcsim_', 6)
      lines{end + 1} = sprintf('  %s%s, line %d: %s', file, suffix, frame.line, frame.name);
    end
  end
  texts = {failure.message, strjoin(lines(max(end - 29, 1):end), "\n")};
  if strcmp(failure.identifier, 'mcsim:package')
    doubles = [3, encode_texts([texts, {failure.message}])];
  else
    doubles = [1 + any(strcmp(failure.identifier, {'Octave:bad-alloc', 'Octave:out-of-memory'})), encode_texts(texts)];
  end
end
