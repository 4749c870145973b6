"""Result tables as text: aligned columns, CSV, JSON and XDI."""
