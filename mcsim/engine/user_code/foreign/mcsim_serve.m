function mcsim_serve()
  % Octave's side of mcsim: it answers requests until their pipe closes. interpreter.py and wire.py describe both.
  % A call of any function costs microseconds here, so the loop makes few.
  mlock();  % against a user's `clear all`
  crash_dumps_octave_core(false);
  warning('on', 'quiet');  % warnings are counted, not printed
  requests_path = getenv('MCSIM_REQUESTS');
  answers_path = getenv('MCSIM_ANSWERS');
  requests = fopen(requests_path, 'r');
  answers = fopen(answers_path, 'w');
  handles = {};
  calls = {};
  while true
    [header, count] = fread(requests, 8, 'uint32');
    if count < 8
      return
    end
    x = fread(requests, header(3:4), 'double');
    % With one seed, the five generators would repeat each other's bits.
    seed = header(5:8);
    rand('state', [seed; 1]);
    randn('state', [seed; 2]);
    rande('state', [seed; 3]);
    randg('state', [seed; 4]);
    randp('state', [seed; 5]);
    try
      if header(1) >= 2
        call = calls{header(2)};
        value = call{1}(x, call{2:end});
      elseif header(1) == 0
        [handles{header(2)}, value] = load_function(decode(x, 1));
      else
        calls{header(2)} = bind(decode(x, 1), handles);
        value = 0;
      end
      reply = [0, encode(value)];
    catch failure
      reply = encode_error(failure);
    end
    warned = lastwarn('');
    if warned
      reply = [reply, encode_texts({warned})];
    else
      reply = [reply, 7, 0];
    end
    % `fclose all` closes these too, and their numbers may then go to others. The pipes themselves stay open.
    if ~strcmp(fopen(answers), answers_path)
      requests = fopen(requests_path, 'r');
      answers = fopen(answers_path, 'w');
    end
    fwrite(answers, [numel(reply), reply], 'double');
    fflush(answers);
  end
end

function [handle, found] = load_function(request)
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
  handle = mcsim_handle(request.name);
  found.inputs = nargin(handle);
end

function call = bind(request, handles)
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
  names = '';
  items = [];
  count = 0;
  for [item, name] = value
    names = [names, name, "\x1f"];
    items = [items, encode_item(item)];
    count = count + 1;
  end
  doubles = [8, count, 5, numel(names), +names, items];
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
