//go:build desktop

// What Wails has no call for. Wails' own way to show the window takes the keyboard.
#include <gtk/gtk.h>
#include <gdk/gdkx.h>

static GtkWindow *main_window(void) {
  GtkWindow *found = NULL;
  GList *all = gtk_window_list_toplevels();
  for (GList *each = all; each; each = each->next) {
    if (g_strcmp0(gtk_window_get_title(each->data), "Assent") == 0) found = each->data;
  }
  g_list_free(all);
  return found;
}

static gboolean is_x11(void) { return GDK_IS_X11_DISPLAY(gdk_display_get_default()); }

static gboolean accept_focus(gpointer window) {
  gtk_window_set_accept_focus(window, TRUE);
  return G_SOURCE_REMOVE;
}

// The window stops asking for attention once the owner has turned to it.
static gboolean calm_down(GtkWindow *window, GdkEvent *unused, gpointer nothing) {
  gtk_window_set_keep_above(window, FALSE);
  gtk_window_set_urgency_hint(window, FALSE);
  g_signal_handlers_disconnect_by_func(window, calm_down, NULL);
  return GDK_EVENT_PROPAGATE;
}

typedef struct { int urgent, show, on_top; } Attention;

static gboolean apply_attention(gpointer data) {
  Attention *wanted = data;
  GtkWindow *window = main_window();
  if (!window) return G_SOURCE_REMOVE;
  GtkWidget *widget = GTK_WIDGET(window);
  gboolean is_in_use = gtk_widget_get_visible(widget) && gtk_window_is_active(window);
  if (!wanted->urgent || is_in_use) {
    calm_down(window, NULL, NULL);
    return G_SOURCE_REMOVE;
  }
  gtk_window_set_urgency_hint(window, TRUE);
  g_signal_handlers_disconnect_by_func(window, calm_down, NULL);
  g_signal_connect(window, "focus-in-event", G_CALLBACK(calm_down), NULL);
  // Under Wayland the compositor decides who gets the keyboard, and many give it to any window that appears.
  if (!wanted->show || !is_x11()) return G_SOURCE_REMOVE;

  gtk_window_set_focus_on_map(window, FALSE);
  gtk_window_set_accept_focus(window, FALSE);
  GdkWindow *surface = gtk_widget_get_window(widget);
  if (wanted->on_top && surface && gdk_window_get_state(surface) & GDK_WINDOW_STATE_ICONIFIED) {
    gtk_widget_hide(widget); // a window manager focuses a window that it restores, but not one that is mapped anew
    gtk_window_deiconify(window);
  }
  gtk_window_set_keep_above(window, wanted->on_top);
  gtk_widget_show(widget);
  g_timeout_add(500, accept_focus, window);
  return G_SOURCE_REMOVE;
}

void assent_draw_attention(int urgent, int show, int on_top) {
  Attention *wanted = g_new(Attention, 1);
  *wanted = (Attention){urgent, show, on_top};
  g_idle_add_full(G_PRIORITY_DEFAULT_IDLE, apply_attention, wanted, g_free);
}

static gboolean apply_focus(gpointer unused) {
  GtkWindow *window = main_window();
  if (!window) return G_SOURCE_REMOVE;
  accept_focus(window);
  calm_down(window, NULL, NULL);
  gtk_window_set_focus_on_map(window, TRUE);
  gtk_widget_show(GTK_WIDGET(window));
  // A window manager refuses a time that is older than the owner's last key.
  guint32 now = is_x11() ? gdk_x11_get_server_time(gtk_widget_get_window(GTK_WIDGET(window))) : GDK_CURRENT_TIME;
  gtk_window_present_with_time(window, now);
  return G_SOURCE_REMOVE;
}

void assent_focus(void) { g_idle_add(apply_focus, NULL); }

int assent_offer_retry(const char *heading, const char *cause) {
  g_set_prgname("assent-desktop");
  if (!gtk_init_check(NULL, NULL)) return FALSE;
  GtkWidget *dialog = gtk_message_dialog_new(NULL, 0, GTK_MESSAGE_WARNING, GTK_BUTTONS_NONE, "%s", heading);
  gtk_message_dialog_format_secondary_text(GTK_MESSAGE_DIALOG(dialog), "%s", cause);
  gtk_window_set_title(GTK_WINDOW(dialog), "Assent cannot start");
  gtk_window_set_skip_taskbar_hint(GTK_WINDOW(dialog), FALSE);
  gtk_dialog_add_buttons(GTK_DIALOG(dialog), "_Quit", GTK_RESPONSE_CLOSE, "_Try again", GTK_RESPONSE_ACCEPT, NULL);
  gtk_dialog_set_default_response(GTK_DIALOG(dialog), GTK_RESPONSE_ACCEPT);
  int answer = gtk_dialog_run(GTK_DIALOG(dialog));
  gtk_widget_destroy(dialog);
  gdk_display_sync(gdk_display_get_default());
  return answer == GTK_RESPONSE_ACCEPT;
}
